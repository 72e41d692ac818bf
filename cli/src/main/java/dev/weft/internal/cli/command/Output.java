package dev.weft.internal.cli.command;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The two forms in which subcommands answer: JSON for programs, and tables for people. */
final class Output {
    private Output() {}

    static void print(JsonElement json) {
        System.out.println(new GsonBuilder()
                .setPrettyPrinting()
                .disableHtmlEscaping()
                .create()
                .toJson(json));
    }

    static JsonElement toJson(Message message) {
        try {
            return JsonParser.parseString(JsonFormat.printer()
                    .preservingProtoFieldNames()
                    .alwaysPrintFieldsWithNoPresence()
                    .print(message));
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Text from a user or a server, without what a terminal would act on. */
    static String printable(String text) {
        return text.replaceAll("\\p{Cc}", "?");
    }

    /** Rows in columns as wide as their widest cell. */
    static final class Table {
        private final List<List<String>> rows = new ArrayList<>();

        Table(String... heads) {
            add((Object[]) heads);
        }

        void add(Object... cells) {
            rows.add(
                    Arrays.stream(cells).map(cell -> printable(cell.toString())).toList());
        }

        void print() {
            int[] widths = new int[rows.get(0).size()];
            for (List<String> row : rows) {
                Arrays.setAll(widths, i -> Math.max(widths[i], row.get(i).length()));
            }
            for (List<String> row : rows) {
                StringBuilder line = new StringBuilder();
                for (int i = 0; i < widths.length; i++) {
                    line.append(row.get(i))
                            .append(" ".repeat(widths[i] + 2 - row.get(i).length()));
                }
                System.out.println(line.toString().stripTrailing());
            }
        }
    }
}
