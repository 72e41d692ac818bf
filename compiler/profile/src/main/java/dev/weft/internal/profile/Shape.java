package dev.weft.internal.profile;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What a value in a profile may look like. A shape both checks values and describes itself in JSON Schema. */
sealed interface Shape {
    /** Throws if the entry does not have this shape. Absent fields pass, since they may be inherited. */
    void check(Entry entry);

    Map<String, Object> schema();

    /** An ordered map from alternating names and values. */
    static Map<String, Object> object(Object... namesAndValues) {
        Map<String, Object> object = new LinkedHashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            object.put((String) namesAndValues[i], namesAndValues[i + 1]);
        }
        return object;
    }

    record Range(long least, long most) implements Shape {
        @Override
        public void check(Entry entry) {
            if (entry.number() < least || entry.number() > most) {
                throw entry.error(entry.number() + " is out of range; it must be from " + least + " to " + most);
            }
        }

        @Override
        public Map<String, Object> schema() {
            return object("type", "integer", "minimum", least, "maximum", most);
        }
    }

    record Flag() implements Shape {
        @Override
        public void check(Entry entry) {
            if (!entry.text().matches("true|false")) {
                throw entry.error("expected true or false, found " + entry.describe());
            }
        }

        @Override
        public Map<String, Object> schema() {
            return object("type", "boolean");
        }
    }

    record Text(String pattern, String expectation) implements Shape {
        @Override
        public void check(Entry entry) {
            if (!entry.text().matches(pattern)) {
                throw entry.error("expected " + expectation + ", found " + entry.describe());
            }
        }

        @Override
        public Map<String, Object> schema() {
            return object("type", "string", "pattern", "^" + pattern + "$");
        }
    }

    record Choice(String kind, Collection<String> names) implements Shape {
        @Override
        public void check(Entry entry) {
            if (!names.contains(entry.text())) {
                throw entry.error(Spelling.unknown(kind, entry.text(), names));
            }
        }

        @Override
        public Map<String, Object> schema() {
            return object("enum", List.copyOf(names));
        }
    }

    record ListOf(Shape item, int least, int most) implements Shape {
        @Override
        public void check(Entry entry) {
            int size = entry.items().size();
            if (size < least || size > most) {
                throw entry.error("has " + size + " items; it must have from " + least + " to " + most);
            }
            entry.items().forEach(item::check);
        }

        @Override
        public Map<String, Object> schema() {
            return object("type", "array", "items", item.schema(), "minItems", least, "maxItems", most);
        }
    }

    /** Values of one shape under names that the author picks. */
    record Table(Shape key, Shape value, int most) implements Shape {
        @Override
        public void check(Entry entry) {
            if (entry.fields().size() > most) {
                throw entry.error("has " + entry.fields().size() + " entries; it may have at most " + most);
            }
            entry.fields().forEach((name, field) -> {
                key.check(field.with(name));
                value.check(field);
            });
        }

        @Override
        public Map<String, Object> schema() {
            return object(
                    "type",
                    "object",
                    "propertyNames",
                    key.schema(),
                    "additionalProperties",
                    value.schema(),
                    "maxProperties",
                    most);
        }
    }

    record Field(String name, Shape shape, String description) {}

    /** Values of several shapes under fixed names. */
    record Fields(String kind, List<Field> fields) implements Shape {
        Fields(Field... fields) {
            this("field", List.of(fields));
        }

        @Override
        public void check(Entry entry) {
            List<String> names = fields.stream().map(Field::name).toList();
            entry.fields().forEach((name, value) -> {
                if (!names.contains(name)) {
                    throw value.error(Spelling.unknown(kind, name, names));
                }
                fields.get(names.indexOf(name)).shape().check(value);
            });
        }

        @Override
        public Map<String, Object> schema() {
            Map<String, Object> properties = new LinkedHashMap<>();
            for (Field field : fields) {
                Map<String, Object> property = object("description", field.description());
                property.putAll(field.shape().schema());
                properties.put(field.name(), property);
            }
            return object("type", "object", "properties", properties, "additionalProperties", false);
        }
    }
}
