package dev.weft.internal.cli.command;

import dev.weft.internal.cli.driver.HardwareChoice;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.internal.profile.HostProfile;
import dev.weft.internal.profile.Names;
import dev.weft.internal.profile.ProfileSchema;
import dev.weft.internal.profile.ProfileWriter;
import dev.weft.v1.Profile;
import java.util.Iterator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code weft profiles}. */
@Command(name = "profiles", description = "List the built-in hardware profiles, or check one and print it in full.")
final class ProfilesCommand implements Runnable {
    @Parameters(
            arity = "0..1",
            paramLabel = "NAME|FILE",
            completionCandidates = Choices.class,
            description = "A built-in name, 'native', or a profile file.")
    private @Nullable String name;

    @Option(names = "--schema", description = "Print the JSON schema of profile files.")
    private boolean schema;

    /** The names that a shell may complete. */
    static final class Choices implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Stream.concat(Stream.of("native"), BuiltInProfiles.names().stream())
                    .iterator();
        }
    }

    @Override
    public void run() {
        if (schema) {
            System.out.print(ProfileSchema.json());
        } else if (name != null) {
            System.out.print(ProfileWriter.toYaml(load(name)));
        } else {
            Output.Table table = new Output.Table("NAME", "TARGET", "DESCRIPTION");
            Profile host = HostProfile.detect();
            table.add("native", Names.of(host.getArchitecture()), "This machine: tuned as " + host.getName());
            for (String known : BuiltInProfiles.names()) {
                Profile profile = BuiltInProfiles.get(known);
                table.add(known, Names.of(profile.getArchitecture()), profile.getDescription());
            }
            table.print();
        }
    }

    static Profile load(@Nullable String name) {
        return HardwareChoice.named(name, WeftCommand::read, WeftCommand::isFile);
    }
}
