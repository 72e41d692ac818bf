package dev.weft.internal.cli.command;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.AutoComplete;
import picocli.CommandLine;

/** The manual against the product: its commands exist, and its links lead somewhere. */
class ManualTest {
    private static final Path ROOT = Path.of("..");

    /** A command in backquotes or on a line of code, unless it is a synopsis with brackets. */
    private static final Pattern COMMAND =
            Pattern.compile("(?m)(?:`|^ {4,}(?:bin/)?|^)weft ([a-z][^`#\\[\\n]*)(?=[`#\\n])");

    private static final Pattern LINK = Pattern.compile("]\\((?!http)([^)#]*)#?([^)]*)\\)");

    static List<Path> pages() throws IOException {
        try (Stream<Path> files = Files.list(ROOT.resolve("docs"))) {
            return Stream.concat(
                            Stream.of(ROOT.resolve("README.md")),
                            files.filter(file -> file.toString().endsWith(".md")))
                    .toList();
        }
    }

    private static List<MatchResult> find(Pattern pattern, Path page) throws IOException {
        return pattern.matcher(Files.readString(page)).results().toList();
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyCommandParses(Path page) throws IOException {
        for (MatchResult command : find(COMMAND, page)) {
            CommandLine line = new CommandLine(new WeftCommand());
            assertDoesNotThrow(() -> line.parseArgs(command.group(1).strip().split(" +")), command.group());
        }
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLinkLeadsSomewhere(Path page) throws IOException {
        for (MatchResult link : find(LINK, page)) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertTrue(Files.exists(target), link.group());
            assertTrue(link.group(2).isEmpty() || anchorsOf(target).contains(link.group(2)), link.group());
        }
    }

    @Test
    void everySubcommandIsDescribedAndHasHelp() throws IOException {
        String manual = Files.readString(ROOT.resolve("docs/command-line.md"));
        new CommandLine(new WeftCommand()).getSubcommands().forEach((name, command) -> {
            assertTrue(manual.contains("`weft " + name), name);
            Stream.concat(Stream.of(command), command.getSubcommands().values().stream())
                    .forEach(each ->
                            assertTrue(each.getCommandSpec().optionsMap().containsKey("--help"), name));
        });
    }

    @Test
    void bashCompletesCommandsAndProfiles() throws Exception {
        String script = AutoComplete.bash("weft", new CommandLine(new WeftCommand())) + """
                try() { COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE=$*; _complete_weft; echo "${COMPREPLY[*]}"; }
                try weft cache l; try weft profiles sif; try weft opt --profile neo
                """;
        Process bash = new ProcessBuilder("bash", "-c", script).start();
        assertEquals(
                "limit\nsifive-u74\nneoverse-n1\n",
                new String(bash.getInputStream().readAllBytes(), StandardCharsets.UTF_8));
    }

    private static List<String> anchorsOf(Path page) throws IOException {
        return Files.readAllLines(page).stream()
                .filter(line -> line.startsWith("#"))
                .map(line -> line.toLowerCase(Locale.ROOT)
                        .replaceAll("^#+ |[^\\w -]", "")
                        .replace(' ', '-'))
                .toList();
    }
}
