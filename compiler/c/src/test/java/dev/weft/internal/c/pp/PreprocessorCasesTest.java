package dev.weft.internal.c.pp;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.lex.TokenKind;
import dev.weft.internal.c.lex.Tokens;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Runs the cases of {@code pp/cases.txt}, and seeded mutations of them. */
final class PreprocessorCasesTest {
    private static final List<String> FRAGMENTS = List.of(
            "#",
            "##",
            "(",
            ")",
            ",",
            "...",
            "\n",
            "\\\n",
            "\"",
            "'",
            "/*",
            "\\",
            "??/",
            "<",
            ">",
            "\n#if ",
            "\n#else\n",
            "\n#endif\n",
            "\n#define ",
            "\n#include ",
            "\n#line ",
            "\n# 3 ",
            "\n#pragma ",
            "defined ",
            " __VA_OPT__(",
            " __VA_ARGS__ ",
            " _Pragma(",
            " __has_include(",
            " __LINE__ ",
            "\\u",
            "\0",
            "\u00ff",
            "\r",
            " id(",
            " f ");

    @TestFactory
    Stream<DynamicTest> eachCaseGivesItsText() throws IOException {
        return cases().stream()
                .map(parts -> DynamicTest.dynamicTest(parts[0], () -> {
                    Preprocessed result = new Run().files(parts[1]).text();
                    String found =
                            Run.describe(result.diagnostics()) + result.text().toStringUtf8();
                    assertEquals(tokens(parts[2]), tokens(found), found);
                }));
    }

    @Test
    void mutatedCasesNeverThrowAndGiveTheSameTokensInEitherFormat() throws IOException {
        List<String[]> cases = cases();
        Random random = new Random(1);
        for (int round = 0; round < 3000; round++) {
            String text = mutate(cases.get(round % cases.size())[1], random);
            Run run = new Run().files(text);
            run.options
                    .setAssembler(round % 7 == 0)
                    .setTrigraphs(round % 2 == 0)
                    .setKeepComments(round % 5 == 0);
            Preprocessed forParser = run.format(OutputFormat.FOR_PARSER);
            Preprocessed plain = run.text();
            assertEquals(plain.diagnostics(), forParser.diagnostics(), text);
            Tokens expected = new Tokens("x", plain.text().toByteArray(), Lexer.Dialect.C17);
            Tokens found = new Tokens("x", forParser.text().toByteArray(), Lexer.Dialect.C17);
            if (round % 7 != 0 && Stream.of(expected, found).allMatch(PreprocessorCasesTest::isClean)) {
                assertEquals(spellings(expected), spellings(found), text);
            }
            new Tokens("x", text.getBytes(StandardCharsets.ISO_8859_1), Lexer.Dialect.C23)
                    .diagnostics()
                    .all();
        }
    }

    private static boolean isClean(Tokens tokens) {
        return !tokens.diagnostics().hasErrors() && !spellings(tokens).contains("#");
    }

    private static List<String> spellings(Tokens tokens) {
        return Stream.of(tokens.toArray()).map(Token::text).toList();
    }

    private static String mutate(String original, Random random) {
        StringBuilder text = new StringBuilder(original);
        for (int edits = 1 + random.nextInt(4); edits > 0; edits--) {
            int at = random.nextInt(text.length() + 1);
            int end = Math.min(text.length(), at + random.nextInt(12));
            switch (random.nextInt(3)) {
                case 0 -> text.delete(at, end);
                case 1 -> text.insert(random.nextInt(text.length() + 1), text.substring(at, end));
                default -> text.insert(at, FRAGMENTS.get(random.nextInt(FRAGMENTS.size())));
            }
        }
        return text.toString();
    }

    private static List<String> tokens(String text) {
        List<String> tokens = new ArrayList<>();
        Lexer lexer = new Lexer(text.getBytes(StandardCharsets.UTF_8), Lexer.Dialect.C17);
        while (lexer.next() != TokenKind.END) {
            tokens.add(lexer.spelling());
        }
        return tokens;
    }

    /** The name, the input and the expected output of each case. */
    private static List<String[]> cases() throws IOException {
        try (InputStream stream = PreprocessorCasesTest.class.getResourceAsStream("/pp/cases.txt")) {
            return Stream.of(new String(stream.readAllBytes(), StandardCharsets.UTF_8).split("(?m)^## "))
                    .skip(1)
                    .map(text -> text.replaceFirst("\n", "\n=>\n").split("\n=>\n", -1))
                    .toList();
        }
    }
}
