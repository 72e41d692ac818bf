package dev.weft.internal.cli.options;

import dev.weft.internal.cli.local.Failure;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Replaces each {@code @FILE} by the words in that file, which may quote, escape and name further files. */
public final class ResponseFiles {
    private static final int MOST_FILES = 2000;

    private ResponseFiles() {}

    /** As in gcc, the name of a file that cannot be read stays as it is. */
    public static List<String> expand(List<String> arguments, Function<String, Optional<String>> files) {
        List<String> result = new ArrayList<>();
        Deque<String> pending = new ArrayDeque<>(arguments);
        int filesRead = 0;
        while (!pending.isEmpty()) {
            String word = pending.pop();
            Optional<String> text = word.startsWith("@") ? files.apply(word.substring(1)) : Optional.empty();
            if (text.isEmpty()) {
                result.add(word);
            } else if (text.get().indexOf('\0') >= 0) {
                throw Failure.input(word + " is not plain text; if it is in UTF-16, save it as UTF-8");
            } else if (++filesRead > MOST_FILES) {
                throw Failure.input("too many response files; does " + word + " name itself?");
            } else {
                List<String> words = split(text.get());
                Collections.reverse(words);
                words.forEach(pending::push);
            }
        }
        return result;
    }

    /** Returns the text of a response file that holds these words. */
    public static String join(List<String> words) {
        StringBuilder text = new StringBuilder();
        for (String word : words) {
            text.append('"')
                    .append(word.replace("\\", "\\\\").replace("\"", "\\\""))
                    .append("\"\n");
        }
        return text.toString();
    }

    /** The words of a text, with quotes and backslashes undone. */
    public static List<String> split(String text) {
        List<String> words = new ArrayList<>();
        StringBuilder word = new StringBuilder();
        boolean inWord = false;
        char quote = 0;
        for (int i = text.startsWith("\uFEFF") ? 1 : 0; i < text.length(); i++) {
            char c = text.charAt(i);
            boolean separates = quote == 0 && c <= ' ';
            if (separates) {
                if (inWord) {
                    words.add(word.toString());
                    word.setLength(0);
                }
            } else if (c == '\\' && i + 1 < text.length()) {
                word.append(text.charAt(++i));
            } else if (c == quote) {
                quote = 0;
            } else if (quote == 0 && (c == '\'' || c == '"')) {
                quote = c;
            } else {
                word.append(c);
            }
            inWord = !separates;
        }
        if (inWord) {
            words.add(word.toString());
        }
        return words;
    }
}
