package dev.weft.internal.cli.explain;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.gson.Gson;
import com.google.protobuf.ByteString;
import dev.weft.internal.cli.options.CommandLine;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.Snapshot;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Opens reports in headless Chromium, and uses them as a reader would. */
class ReportTest {
    private static final String NAME = "<i>sample</i>.c";
    private static final String FIRST = ".card:first-child ";

    private static Path folder;
    private static Browser browser;
    private static String source;
    private static Path page;

    @BeforeAll
    static void start(@TempDir Path temporary) throws Exception {
        folder = temporary;
        source = Files.readString(
                Path.of(ReportTest.class.getResource("sample.c").toURI()));
        page = report(source, "sifive-u74", "x86-64-v3");
        browser = new Browser(folder.resolve("browser"));
    }

    @AfterAll
    static void stop() {
        browser.close();
    }

    @AfterEach
    void thePageNeitherFailedNorTriedToLoadAnything() {
        List<String> problems = List.copyOf(browser.problems());
        browser.problems().clear();
        assertEquals(List.of(), problems);
    }

    private static Path report(String text, String... profiles) throws Exception {
        List<String> flags = List.of("-O2", "-flive-range-shrinkage");
        Report report = new Report(NAME, flags);
        for (String profile : profiles) {
            CompileRequest.Builder request =
                    CommandLine.parse(flags).request(BuiltInProfiles.get(profile), "").toBuilder();
            request.getSourceBuilder().setName(NAME).setPreprocessed(ByteString.copyFromUtf8(text));
            assertTrue(report.add(request.build(), false, diagnostic -> {}));
        }
        return Files.writeString(Files.createTempFile(folder, "report", ".html"), report.finish());
    }

    @Test
    void sourceTextStaysText() throws Exception {
        browser.open(page, "source/markup");
        assertEquals(
                source.lines().limit(2).toList(),
                browser.texts(FIRST + ".row code").subList(0, 2));
        assertEquals(List.of(NAME), browser.texts("h1"));
        assertEquals(List.of(), browser.texts("#injected, img, i"));
    }

    @Test
    void aCharacterThatWouldReorderALineIsSpelledOut() throws Exception {
        browser.open(report("int f(void) { return 1; } /* \u202E } \033 */\n", "aarch64"), "");
        assertEquals(
                "int f(void) { return 1; } /* <U+202E> } <U+001B> */",
                browser.texts(".row code").get(0));
    }

    @Test
    void theTimelineOfALongKernelKeepsItsSize() throws Exception {
        String slow = "void f(int n, double *restrict y, double *x) { while (n--) y[n] = 1 / x[n] / y[n] / n; }\n";
        browser.open(report(slow, "sifive-u74"), "loops/f");
        assertTrue(Double.parseDouble(browser.texts(".tile b").get(0)) > 100);
        assertEquals(
                "560", browser.evaluate("Math.round(document.querySelector('.fitted svg').getAttribute('width'))"));
    }

    @Test
    void everyViewOfEveryKeptFunctionIsReachedByKeyboard() throws Exception {
        browser.open(page, "source/markup");
        List<String> functions = List.of("markup", "filter", "sum", "crowded");
        assertEquals(functions, browser.texts(".function > :first-child"));
        for (String function : functions) {
            assertEquals(List.of(function), browser.texts("h2"));
            for (int view = 0; view < 5; view++) {
                browser.press(Integer.toString(view + 1));
                assertEquals(
                        browser.texts("[role=tab]").subList(view, view + 1),
                        browser.texts("[role=tab][aria-selected=true]"));
                assertFalse(browser.texts("#view :is(.card, .empty)").isEmpty());
            }
            browser.press("j");
        }
        browser.press("/", "s", "u", "Enter");
        assertEquals(List.of("sum"), browser.texts("h2"));
    }

    @Test
    void aSourceLineLightsItsInstructionsUnderBothProfiles() throws Exception {
        browser.open(page, "source/filter");
        browser.evaluate("document.querySelector('.listing').focus()");
        browser.press("ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown");
        assertEquals(
                List.of("8"), browser.texts(".lit .gutter").stream().distinct().toList());
        assertTrue(browser.texts(".card:nth-child(2) .lit .keyword").contains("  fmadd.s"));
        assertTrue(browser.texts(".card:nth-child(3) .lit .keyword").contains("  vmulss"));
    }

    @Test
    void aLoopsDrawingsAgreeWithItsRemark() throws Exception {
        browser.open(page, "loops/filter");
        List<String> bounds = browser.texts(FIRST + ".tile b");
        String remark = String.join("\n", browser.texts(FIRST + ".remark"));
        for (String figure :
                List.of("pipelined: II " + bounds.get(0), "ResMII " + bounds.get(1), "RecMII " + bounds.get(2))) {
            assertTrue(remark.contains(figure + " "), remark);
        }
        assertEquals(
                Double.parseDouble(bounds.get(0)),
                browser.texts(FIRST + "tbody tr").size(),
                1);
        int aroundTheRecurrence = browser.texts(FIRST + ".edge.critical text").stream()
                .mapToInt(label -> Integer.parseInt(label.split("/")[0]))
                .sum();
        assertEquals(Integer.parseInt(bounds.get(2)), aroundTheRecurrence);
        assertEquals(
                List.of(), browser.texts(FIRST + "td:first-of-type > :nth-child(3)"), "the core issues two at once");
        assertEquals(List.of(), browser.texts(FIRST + ".notice"));
        assertTrue(browser.texts(".card:last-child .notice").get(0).startsWith("Not in the assembly"));
    }

    @Test
    void theFlowGraphShowsTheLoop() throws Exception {
        browser.open(page, "flow/filter");
        assertEquals(1, browser.texts(FIRST + ".edge.back").size());
        assertTrue(browser.texts(FIRST + ".block.header").get(0).contains("phi f32"));
    }

    @Test
    void theRangesPeakWhereTheShrinkingPassSaysTheyDo() throws Exception {
        browser.open(page, "ranges/crowded");
        List<String> peaks = browser.texts(FIRST + ".narrow figcaption").stream()
                .map(caption -> caption.replaceAll(".*Peak |\\.", ""))
                .toList();
        String remarks = String.join("\n", browser.texts(FIRST + ".remark"));
        assertTrue(remarks.contains("fell from " + peaks.get(0) + " to " + peaks.get(1)), remarks);
    }

    @Test
    void aPassMarksWhatItChanged() throws Exception {
        browser.open(page, "passes/sum");
        assertTrue(browser.texts(FIRST + ".added").stream().anyMatch(line -> line.contains("%total = phi")));
        browser.evaluate("document.querySelector('.passes').focus()");
        browser.press("ArrowDown");
        assertEquals(List.of("inline"), browser.texts(FIRST + ".heading b"));
        assertTrue(browser.texts(FIRST + ".removed").stream().anyMatch(line -> line.contains("@twice")));
    }

    @Test
    void theScriptRestoresEachSnapshotExactly() throws Exception {
        List<String> texts = List.of("b0:\n  %12 = v007 b10, %3\n\n%-4 %123456789012 é", "b1:\n  %13 = v007 b11, %4");
        PassHistory.Builder history = new PassHistory.Builder();
        texts.forEach(
                text -> history.add("loop", Snapshot.newBuilder().setText(text).build()));
        browser.open(page, "");
        for (int pass = 0; pass < texts.size(); pass++) {
            String lines = "linesAfter(" + new Gson().toJson(history.build()) + ", " + pass + ")";
            assertEquals(texts.get(pass), browser.evaluate(lines + ".join('\\n')"));
        }
    }

    @Test
    void aLongTextsDiffIsAsSmallAsItsEdit() throws Exception {
        browser.open(page, "");
        assertEquals("-700,+x,+y", browser.evaluate("""
                diff(upTo(2000).map(String), [...upTo(2000).map((n) => n === 700 ? 'x' : `${n}`), 'y'])
                    .filter(({mark}) => mark !== ' ').map(({mark, text}) => mark + text)"""));
    }

    @Test
    void theThemeFollowsTheSystemUntilItIsSwitched() throws Exception {
        String background = "getComputedStyle(document.body).backgroundColor";
        browser.open(page, "");
        browser.preferScheme("light");
        String light = browser.evaluate(background);
        browser.preferScheme("dark");
        assertNotEquals(light, browser.evaluate(background));
        browser.press("t");
        assertEquals(light, browser.evaluate(background));
    }

    @Test
    void threadLocalsLabelsAndAssemblyHaveLiveRangesToo() throws Exception {
        Path unusual = report("""
                _Thread_local int calls;
                int f(int x, long double y) {
                    static void *const labels[] = {&&one, &&two};
                    __asm__ volatile("# one: -> b9\\n# \\"" : "+r"(x));
                    goto *labels[x & 1];
                one: return calls++;
                two: return y * x;
                }
                """, "x86-64");
        browser.open(unusual, "ranges/f");
        assertTrue(browser.texts(".range").contains("%x"));
        browser.press("3");
        assertEquals(2, browser.texts(".edge").size());
    }

    @Test
    void aFileOfDataAloneSaysSo() throws Exception {
        browser.open(report("int x = 1;\n", "aarch64"), "");
        assertEquals(List.of("This file compiles to no function."), browser.texts(".empty"));
    }

    @Test
    void aLineDirectiveRenamesLinesButOpensNoFile() throws Exception {
        Path other = Files.writeString(folder.resolve("other.txt"), "not for the report\nnor this\n");
        Path file = Files.writeString(folder.resolve("a.c"), "#line 2 \"" + other + "\"\nint x = X;\n");
        SourceTexts texts = new SourceTexts();
        texts.add(file.toString(), "# 2 \"" + other + "\"\nint x = 1;\n", true);
        assertEquals(Map.of(2, "int x = X;"), texts.linesOf(other.toString()));
    }

    @Test
    void theScriptsTypesAreSound() throws Exception {
        Process checker = new ProcessBuilder(
                        "tsc", "-p", "src/main/resources/dev/weft/internal/cli/explain/jsconfig.json")
                .redirectErrorStream(true)
                .start();
        String complaints = new String(checker.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertEquals(0, checker.waitFor(), complaints);
    }
}
