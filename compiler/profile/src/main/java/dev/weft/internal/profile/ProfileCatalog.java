package dev.weft.internal.profile;

import dev.weft.v1.Profile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Profiles by name: the built-in ones, and those that an operator has added. Immutable. */
public final class ProfileCatalog {
    private final Map<String, Profile> added;

    private ProfileCatalog(Map<String, Profile> added) {
        this.added = added;
    }

    public static ProfileCatalog builtIn() {
        return new ProfileCatalog(Map.of());
    }

    /** This catalog and every .yaml or .yml file in the directory. The files may extend each other. */
    public ProfileCatalog withDirectory(Path directory) {
        Map<String, Entry> files = new TreeMap<>();
        for (Path path : profileFiles(directory)) {
            Entry file = ProfileLoader.parse(path.toString(), ProfileLoader.bytes(path));
            String name = file.get("name").text();
            if (name.equals("native") || names().contains(name) || files.put(name, file) != null) {
                throw file.get("name").error("there is a profile named '" + name + "' already");
            }
        }
        ProfileCatalog catalog = new ProfileCatalog(new TreeMap<>(added));
        files.keySet().forEach(name -> catalog.add(name, files, new HashSet<>()));
        return catalog;
    }

    private void add(String name, Map<String, Entry> files, Set<String> descendants) {
        Entry file = files.get(name);
        if (file == null || added.containsKey(name)) {
            return;
        }
        if (!descendants.add(name)) {
            throw file.get("extends").error("'" + name + "' extends itself, directly or through others");
        }
        if (file.has("extends")) {
            add(file.get("extends").text(), files, descendants);
        }
        List<String> known =
                Stream.concat(names().stream(), files.keySet().stream()).toList();
        added.put(name, ProfileLoader.resolve(file, this::find, known));
    }

    private static List<Path> profileFiles(Path directory) {
        try (Stream<Path> entries = Files.list(directory)) {
            return entries.filter(path -> path.getFileName().toString().matches("[^.].*\\.ya?ml"))
                    .sorted()
                    .toList();
        } catch (IOException e) {
            throw new ProfileException(directory + ": cannot list this directory of profiles", e);
        }
    }

    /** The built-in names, then the added ones in order. */
    public List<String> names() {
        return Stream.concat(BuiltInProfiles.names().stream(), added.keySet().stream())
                .toList();
    }

    public Optional<Profile> find(String name) {
        return Optional.ofNullable(added.get(name)).or(() -> BuiltInProfiles.find(name));
    }

    /** Like {@link #find}, but an unknown name is an error that suggests the nearest. */
    public Profile get(String name) {
        return find(name).orElseThrow(() -> new ProfileException(Spelling.unknown("profile", name, names())));
    }
}
