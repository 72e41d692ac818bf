package dev.weft.internal.cli.driver;

import dev.weft.internal.c.pp.Preprocessed;
import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.launcher.SystemText;
import dev.weft.internal.cli.options.Argument;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.cli.options.Invocation.Goal;
import dev.weft.internal.cli.options.MakeSyntax;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Writes the rule for make that the -M options, or gcc's variables for them, ask for. */
final class DependencyRule {
    private static final int WIDTH = 76;

    private DependencyRule() {}

    static void write(Invocation invocation, Caller caller, Input input, List<Preprocessed.Header> headers) {
        Invocation.Dependencies wish = invocation.dependencies;
        String output = invocation.output;
        String object = MakeSyntax.quote(input.path().equals("-") ? "-" : input.stem() + ".o");
        if (!wish.wanted) {
            appendForVariable(caller, input, headers, object);
            return;
        }
        boolean namedByOutput = invocation.goal != Goal.PREPROCESS && !wish.ignoresOutput;
        String targets = !wish.targets.isEmpty()
                ? String.join(" ", wish.targets)
                : output != null && namedByOutput ? MakeSyntax.quote(output) : object;
        String rule = format(targets, input.path(), paths(headers, wish.systemHeaders), wish.phonyTargets);
        caller.write(file(invocation, input), SystemText.encode(rule));
    }

    private static String file(Invocation invocation, Input input) {
        String output = invocation.output;
        if (invocation.dependencies.file != null) {
            return invocation.dependencies.file;
        }
        if (invocation.dependencies.instead) {
            return output == null ? "-" : output;
        }
        if (output != null) {
            return Argument.withoutSuffix(output) + ".d";
        }
        return (invocation.goal == Goal.LINK ? "a-" : "") + input.stem() + ".d";
    }

    /** Each variable holds a file to add the rule to, and perhaps a target. */
    private static void appendForVariable(
            Caller caller, Input input, List<Preprocessed.Header> headers, String object) {
        boolean system = caller.variable("DEPENDENCIES_OUTPUT").isEmpty();
        String[] words = caller.variable(system ? "SUNPRO_DEPENDENCIES" : "DEPENDENCIES_OUTPUT")
                .split(" ", 2);
        if (!words[0].isEmpty()) {
            String source = system ? "-" : input.path();
            String rule = format(words.length > 1 ? words[1] : object, source, paths(headers, system), false);
            caller.append(words[0], SystemText.encode(rule));
        }
    }

    private static List<String> paths(List<Preprocessed.Header> headers, boolean system) {
        return headers.stream()
                .filter(header -> system || !header.system())
                .map(Preprocessed.Header::path)
                .toList();
    }

    /** A source of "-" is no file, and is left out. */
    static String format(String targets, String source, List<String> headers, boolean phonyTargets) {
        Set<String> names = new LinkedHashSet<>();
        if (!source.equals("-")) {
            names.add(name(source));
        }
        headers.forEach(header -> names.add(name(header)));
        StringBuilder rule = new StringBuilder(targets).append(':');
        int lineStart = 0;
        for (String name : names) {
            if (rule.length() - lineStart + name.length() >= WIDTH) {
                lineStart = rule.append(" \\\n").length();
            }
            rule.append(' ').append(name);
        }
        rule.append('\n');
        if (phonyTargets) {
            names.remove(name(source));
            names.forEach(name -> rule.append(name).append(":\n"));
        }
        return rule.toString();
    }

    private static String name(String path) {
        return MakeSyntax.quote(path.replaceFirst("^(\\./+)+", ""));
    }
}
