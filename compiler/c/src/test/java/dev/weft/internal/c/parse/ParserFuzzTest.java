package dev.weft.internal.c.parse;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.c.lex.Diagnostics;
import dev.weft.internal.ir.codec.IrDecoder;
import dev.weft.internal.ir.verify.Verifier;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.ParseResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/**
 * Seeded mutations of the sample files, by tokens. Whatever comes of one, the stage must answer with errors or with IR
 * that verifies, and never throw. {@code -Dweft.seeds=N} runs more.
 */
class ParserFuzzTest {
    private static final int SEEDS = Integer.getInteger("weft.seeds", 3000);
    private static final int FIRST_SEED = Integer.getInteger("weft.firstSeed", 0);
    private static final Pattern TOKEN = Pattern.compile(
            "\"(?:\\\\.|[^\"\\\\])*\"|'(?:\\\\.|[^'\\\\])*'|\\d[\\w.]*|\\w+|\\.\\.\\.|[-+*/%&|^<>=!]+|\\S");
    private static final List<String> PROFILES = List.of("x86-64", "aarch64", "riscv64");

    @Test
    void mutatedProgramsGetAnAnswer() throws Exception {
        List<String> prelude = new ArrayList<>();
        List<List<String>> programs = new ArrayList<>();
        for (Path file : Sources.samples()) {
            boolean valid = file.endsWith("valid.c");
            for (String line : Files.readAllLines(file)) {
                List<String> tokens = TOKEN.matcher(line.replaceFirst("(//|#).*", ""))
                        .results()
                        .map(MatchResult::group)
                        .toList();
                if (valid && line.endsWith("// shared")) {
                    prelude.addAll(tokens);
                } else if (!tokens.isEmpty()) {
                    programs.addAll(Collections.nCopies(valid ? 10 : 1, tokens));
                }
            }
        }
        List<String> vocabulary =
                programs.stream().flatMap(List::stream).distinct().toList();
        Map<String, String> faults = new TreeMap<>();
        int accepted = 0;
        for (int seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
            Random random = new Random(seed * 0x9e3779b97f4a7c15L);
            String text = String.join(" ", mutate(programs.get(random.nextInt(programs.size())), vocabulary, random));
            String profile = PROFILES.get(seed % PROFILES.size());
            try {
                accepted += answer(String.join(" ", prelude) + "\n" + text, profile) ? 1 : 0;
            } catch (RuntimeException | AssertionError | StackOverflowError failure) {
                String place = Arrays.stream(failure.getStackTrace())
                        .filter(frame -> frame.getClassName().startsWith("dev."))
                        .limit(3)
                        .toList()
                        .toString();
                faults.putIfAbsent(
                        place, "\nseed %d on %s: %s at %s\n%s".formatted(seed, profile, failure, place, text));
            }
        }
        assertTrue(faults.isEmpty(), faults.values()::toString);
        assertTrue(accepted > SEEDS / 20, "too few mutants reach lowering: " + accepted);
    }

    private static boolean answer(String text, String profile) {
        ParseResponse response = Sources.parse(
                text, LanguageOptions.newBuilder().addWarnings("all").build(), profile);
        boolean failed = response.getDiagnosticsList().stream().anyMatch(Diagnostics::isError);
        assertTrue(!failed || response.getUnitsCount() == 0, "units despite errors");
        response.getUnitsList().forEach(unit -> Verifier.verify(IrDecoder.decode(unit.getModule())));
        return !failed;
    }

    private static List<String> mutate(List<String> original, List<String> vocabulary, Random random) {
        List<String> tokens = new ArrayList<>(original);
        for (int edits = 1 + random.nextInt(2); edits > 0 && !tokens.isEmpty(); edits--) {
            int at = random.nextInt(tokens.size());
            switch (random.nextInt(8)) {
                case 0 ->
                    tokens.subList(at, Math.min(tokens.size(), at + 1 + random.nextInt(3)))
                            .clear();
                case 1 -> tokens.add(at, vocabulary.get(random.nextInt(vocabulary.size())));
                case 2 ->
                    tokens.addAll(
                            random.nextInt(tokens.size()),
                            List.copyOf(tokens.subList(at, Math.min(tokens.size(), at + 1 + random.nextInt(6)))));
                default -> {
                    // A token of the same sort often leaves the syntax intact, so that the mutant gets further.
                    int sort = sortOf(tokens.get(at));
                    List<String> alike = vocabulary.stream()
                            .filter(word -> sortOf(word) == sort)
                            .toList();
                    tokens.set(at, alike.get(random.nextInt(alike.size())));
                }
            }
        }
        return tokens;
    }

    /** Operands (the shared variables are {@code v_...}), types, builtins, operators, other words, punctuation. */
    private static int sortOf(String token) {
        char first = token.charAt(0);
        if (token.startsWith("v_") || Character.isDigit(first) || first == '"') {
            return 0;
        }
        if (token.startsWith("t_")
                || Set.of("void", "char", "int", "long", "double", "_Bool").contains(token)) {
            return 1;
        }
        if (token.startsWith("__")) {
            return 2;
        }
        return "-+*/%&|^<>=!~".indexOf(first) >= 0 ? 3 : Character.isJavaIdentifierStart(first) ? 4 : 5;
    }
}
