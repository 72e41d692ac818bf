package dev.weft.internal.profile;

import dev.weft.v1.Profile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads profile files.
 *
 * <p>A file that extends another is laid over it: fields and tables merge name by name, while a list, or an
 * instruction's units, replaces the inherited one. Extensions add up. The name and description are not inherited.
 */
public final class ProfileLoader {
    private static final Set<String> NOT_INHERITED = Set.of("name", "description");

    private ProfileLoader() {}

    /** Reads a file that may extend one of the catalog's profiles. */
    public static Profile load(Path file, ProfileCatalog catalog) {
        return load(file.toString(), bytes(file), catalog);
    }

    /** Loads the content of a file; its name serves for messages, and as the profile's if that has none. */
    public static Profile load(String fileName, byte[] content, ProfileCatalog catalog) {
        return resolve(parse(fileName, content), catalog::find, catalog.names());
    }

    static byte[] bytes(Path file) {
        String name = Spelling.printable(file.toString());
        try (InputStream in = Files.newInputStream(file)) {
            return in.readNBytes(YamlReader.MAX_BYTES + 1);
        } catch (NoSuchFileException e) {
            throw new ProfileException(name + ": no such profile file", e);
        } catch (IOException e) {
            throw new ProfileException(name + ": cannot read the profile: " + e.getMessage(), e);
        }
    }

    /** The file's own entries, checked and with a name. */
    static Entry parse(String fileName, byte[] content) {
        Entry file = YamlReader.read(Spelling.printable(fileName), content);
        // A later format may have any fields, so the version is the first thing to complain of.
        if (file.has("version") && file.get("version").number() != ProfileSchema.VERSION) {
            throw file.get("version").error("this Weft reads only version " + ProfileSchema.VERSION);
        }
        ProfileSchema.PROFILE.check(file);
        if (!file.has("version")) {
            throw file.error("the field 'version' is missing; add 'version: " + ProfileSchema.VERSION + "'");
        }
        String stem = fileName.substring(fileName.lastIndexOf('/') + 1).replaceFirst("\\.(ya?ml|json)$", "");
        Map<String, Entry> fields = new LinkedHashMap<>(file.fields());
        fields.putIfAbsent("name", file.with(stem.matches(ProfileSchema.NAME_PATTERN) ? stem : "custom"));
        return file.with(fields);
    }

    static Profile resolve(Entry file, Function<String, Optional<Profile>> parents, Collection<String> parentNames) {
        if (!file.has("extends")) {
            return ProfileBuilder.build(file);
        }
        Entry reference = file.get("extends");
        Profile parent = parents.apply(reference.text())
                .orElseThrow(() -> reference.error(Spelling.unknown("profile", reference.text(), parentNames)));
        String architecture = Names.of(parent.getArchitecture());
        if (file.has("architecture") && !file.get("architecture").text().equals(architecture)) {
            throw file.get("architecture").error("'" + parent.getName() + "', which this extends, is " + architecture);
        }
        Map<String, Object> inherited = ProfileWriter.document(parent);
        inherited.keySet().removeAll(NOT_INHERITED);
        Entry merged = overlay(Entry.of(inherited, file.source(), ""), file);
        // The limits on sizes hold for the sum too.
        ProfileSchema.PROFILE.check(merged);
        return ProfileBuilder.build(merged);
    }

    private static Entry overlay(Entry inherited, Entry own) {
        if (own.path().equals("extensions")) {
            return own.with(Stream.concat(inherited.items().stream(), own.items().stream())
                    .toList());
        }
        if (!(own.value() instanceof Map<?, ?>) || own.path().endsWith(".uses")) {
            return own;
        }
        Map<String, Entry> fields = new LinkedHashMap<>(inherited.fields());
        own.fields().forEach((name, field) -> fields.merge(name, field, ProfileLoader::overlay));
        return own.with(fields);
    }
}
