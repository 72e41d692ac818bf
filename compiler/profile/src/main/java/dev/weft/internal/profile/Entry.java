package dev.weft.internal.profile;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A value in a profile, with the place it came from. Files and messages both become trees of entries, so that one set
 * of checks serves both.
 *
 * @param value a String for a scalar, a List of entries, or a Map from names to entries in the order written
 * @param line the line in the file, or 0 if the value was not written there
 * @param path the way from the root, as "instructions.load.latency"
 */
record Entry(Object value, String source, int line, String path) {
    /** Wraps plain maps, lists and scalars. */
    static Entry of(Object plain, String source, String path) {
        Object value = String.valueOf(plain);
        if (plain instanceof Map<?, ?> map) {
            Map<String, Entry> fields = new LinkedHashMap<>();
            map.forEach((name, field) -> fields.put((String) name, of(field, source, child(path, (String) name))));
            value = fields;
        } else if (plain instanceof List<?> list) {
            List<Entry> items = new ArrayList<>();
            list.forEach(item -> items.add(of(item, source, path + "[" + items.size() + "]")));
            value = items;
        }
        return new Entry(value, source, 0, path);
    }

    static String child(String path, String name) {
        String shown = Spelling.printable(name.substring(0, Math.min(name.length(), 60)));
        return path.isEmpty() ? shown : path + "." + shown;
    }

    ProfileException error(String problem) {
        String place = line > 0 ? source + ":" + line : source;
        return new ProfileException(place + ": " + (path.isEmpty() ? "" : path + ": ") + problem);
    }

    Entry with(Object replacement) {
        return new Entry(replacement, source, line, path);
    }

    @SuppressWarnings("unchecked")
    Map<String, Entry> fields() {
        if (value instanceof Map<?, ?>) {
            return (Map<String, Entry>) value;
        }
        throw error("expected names with values, found " + describe());
    }

    @SuppressWarnings("unchecked")
    List<Entry> items() {
        if (value instanceof List<?>) {
            return (List<Entry>) value;
        }
        throw error("expected a list, found " + describe());
    }

    String text() {
        if (value instanceof String text) {
            return text;
        }
        throw error("expected a single value, found " + describe());
    }

    long number() {
        if (!text().matches("-?[0-9]{1,18}")) {
            throw error("expected a whole number of at most 18 digits, found " + describe());
        }
        return Long.parseLong(text());
    }

    boolean has(String name) {
        return fields().containsKey(name);
    }

    /** A field that must be there. */
    Entry get(String name) {
        Entry field = fields().get(name);
        if (field == null) {
            throw error("the field '" + name + "' is missing");
        }
        return field;
    }

    int integer(String name) {
        return (int) get(name).number();
    }

    int integer(String name, int otherwise) {
        return has(name) ? integer(name) : otherwise;
    }

    boolean flag(String name) {
        return has(name) && get(name).text().equals("true");
    }

    List<Entry> list(String name) {
        return has(name) ? get(name).items() : List.of();
    }

    Map<String, Entry> table(String name) {
        return has(name) ? get(name).fields() : Map.of();
    }

    String describe() {
        if (value instanceof String text) {
            return text.isEmpty() ? "nothing" : Spelling.quote(text);
        }
        return value instanceof List<?> ? "a list" : "names with values";
    }
}
