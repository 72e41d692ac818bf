package dev.weft.internal.cli.options;

import dev.weft.internal.cli.options.Argument.Audience;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** One spelling of an option, and what it does to the invocation, given its value. */
record Row(String spelling, Shape shape, Audience audience, BiConsumer<Invocation, String> action) {
    /** Where an option's value stands. */
    enum Shape {
        /** It has none; the action gets the option itself. */
        FLAG,
        /** In the rest of the word. */
        JOINED,
        /** In the next word. */
        SEPARATE,
        /** In the rest of the word, or if that is empty in the next. */
        EITHER
    }

    /** Collects rows that have one audience. Spellings are separated by spaces. */
    static final class Group {
        private final List<Row> rows;
        private final Audience audience;

        Group(List<Row> rows, Audience audience) {
            this.rows = rows;
            this.audience = audience;
        }

        void flag(String spellings, Consumer<Invocation> action) {
            add(spellings, Shape.FLAG, (invocation, unused) -> action.accept(invocation));
        }

        /** An option such as -fwrapv, and its opposite, -fno-wrapv. */
        void toggle(String spellings, BiConsumer<Invocation, Boolean> action) {
            for (String spelling : spellings.split(" ", -1)) {
                flag(spelling, invocation -> action.accept(invocation, true));
                flag(spelling.substring(0, 2) + "no-" + spelling.substring(2), i -> action.accept(i, false));
            }
        }

        void joined(String spellings, BiConsumer<Invocation, String> action) {
            add(spellings, Shape.JOINED, action);
        }

        /** A short option takes its value either way; a long one after '=' or as the next word. */
        void valued(String spellings, BiConsumer<Invocation, String> action) {
            for (String spelling : spellings.split(" ", -1)) {
                if (spelling.startsWith("--")) {
                    add(spelling, Shape.SEPARATE, action);
                    add(spelling + "=", Shape.JOINED, action);
                } else {
                    add(spelling, Shape.EITHER, action);
                }
            }
        }

        /** Options that are only handed on. A spelling that ends in '*' is a prefix. */
        void handOn(String spellings) {
            matching(spellings, (invocation, word) -> {});
        }

        /** Gives the whole word to the action. A spelling that ends in '*' is a prefix. */
        void matching(String spellings, BiConsumer<Invocation, String> action) {
            for (String spelling : spellings.strip().split("\\s+", -1)) {
                if (spelling.endsWith("*")) {
                    String prefix = spelling.substring(0, spelling.length() - 1);
                    joined(prefix, (invocation, rest) -> action.accept(invocation, prefix + rest));
                } else {
                    add(spelling, Shape.FLAG, action);
                }
            }
        }

        void add(String spellings, Shape shape, BiConsumer<Invocation, String> action) {
            for (String spelling : spellings.split(" ", -1)) {
                rows.add(new Row(spelling, shape, audience, action));
            }
        }
    }
}
