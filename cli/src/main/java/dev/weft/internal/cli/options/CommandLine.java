package dev.weft.internal.cli.options;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.Invocation.Goal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Reads gcc's command line, after its response files are expanded, into an {@link Invocation}. */
public final class CommandLine {
    private final Invocation invocation = new Invocation();
    private final Deque<String> words;
    /** The words of -Wp, and -Xpreprocessor, which take effect after all others. */
    private final Deque<String> preprocessorWords = new ArrayDeque<>();

    private String declaredLanguage = "none";

    private CommandLine(List<String> words) {
        this.words = new ArrayDeque<>(words);
    }

    public static Invocation parse(List<String> words) {
        CommandLine line = new CommandLine(words);
        while (!line.words.isEmpty()) {
            line.argument(line.words.pop());
        }
        while (!line.preprocessorWords.isEmpty()) {
            line.preprocessorOption(line.preprocessorWords.pop());
        }
        line.finish();
        return line.invocation;
    }

    private void argument(String word) {
        if (word.equals("-") || !word.startsWith("-")) {
            boolean bareInput = word.equals("-") && declaredLanguage.equals("none");
            Language language = bareInput ? Language.C : Language.of(word, declaredLanguage);
            invocation.arguments.add(new Input(word, language, declaredLanguage));
        } else if (word.startsWith("-x")) {
            declaredLanguage = word.equals("-x") ? valueOf(word, words) : word.substring(2);
        } else if (word.startsWith("-Wp,")) {
            preprocessorWords.addAll(List.of(word.substring(4).split(",")));
            invocation.arguments.add(new Argument.Option(Audience.SOURCES, List.of(word)));
        } else if (word.equals("-Xpreprocessor")) {
            preprocessorWords.add(valueOf(word, words));
            invocation.arguments.add(new Argument.Option(Audience.SOURCES, List.of(word, preprocessorWords.getLast())));
        } else {
            invocation.arguments.add(option(word, words));
        }
    }

    /** Said to the preprocessor directly, -MD and -MMD take the name of the file, and leave the target alone. */
    private void preprocessorOption(String word) {
        option(word, preprocessorWords);
        if (word.equals("-MD") || word.equals("-MMD")) {
            invocation.dependencies.file = valueOf(word, preprocessorWords);
            invocation.dependencies.ignoresOutput = true;
        }
    }

    private Argument.Option option(String word, Deque<String> rest) {
        Row row = OptionTable.find(word);
        if (row == null) {
            invocation.unknown.add(word);
            return new Argument.Option(Audience.LINKER, List.of(word));
        }
        String joined = word.substring(row.spelling().length());
        boolean separate = row.shape() == Row.Shape.SEPARATE || (row.shape() == Row.Shape.EITHER && joined.isEmpty());
        String value = separate ? valueOf(word, rest) : row.shape() == Row.Shape.FLAG ? word : joined;
        row.action().accept(invocation, value);
        return new Argument.Option(row.audience(), separate ? List.of(word, value) : List.of(word));
    }

    private static String valueOf(String option, Deque<String> rest) {
        if (rest.isEmpty()) {
            throw Failure.input("missing argument to '" + option + "'");
        }
        return rest.pop();
    }

    private void finish() {
        if (invocation.language.getStrictIso() && !invocation.contractionChosen) {
            invocation.code.setNoFpContract(!invocation.code.getAssociativeMath());
        }
        List<Input> sources = invocation.inputs().stream()
                .filter(input -> input.language() != Language.LINKER_INPUT)
                .toList();
        Goal goal = invocation.goal;
        if (goal != Goal.PREPROCESS && sources.contains(new Input("-", Language.C, "none"))) {
            throw Failure.input("-E or -x required when input is from standard input");
        }
        if (invocation.output != null && goal != Goal.LINK && goal != Goal.CHECK && sources.size() > 1) {
            throw Failure.input("cannot specify '-o' with '-c', '-S' or '-E' with multiple files");
        }
        if ("".equals(invocation.output)) {
            throw Failure.input("output filename may not be empty");
        }
        if (invocation.dependencies.missingAreGenerated && !invocation.dependencies.instead) {
            throw Failure.input("'-MG' may only be used with '-M' or '-MM'");
        }
    }
}
