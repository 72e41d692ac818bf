package dev.weft.internal.cli.cluster;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonParseException;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.local.Home;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;

/**
 * What the local cluster consists of. It is stored, so that a process that died comes back on the same ports and with
 * the same settings.
 *
 * @param installation the name of the build that the services run
 */
record Layout(
        int version, String installation, String redisPassword, Map<String, String> settings, List<Member> members) {
    private static final int VERSION = 1;
    private static final Gson JSON = new GsonBuilder().setPrettyPrinting().create();

    // Below the range that the system gives to outgoing connections, which might take a dead member's port.
    private static final int FIRST_PORT = 12_000;
    private static final int LAST_PORT = 32_000;

    static Layout read(Path file) {
        try {
            Layout layout = JSON.fromJson(Files.readString(file), Layout.class);
            if (layout == null || layout.version != VERSION) {
                throw Failure.fault(file + " is empty, or from a later version of Weft");
            }
            return layout;
        } catch (NoSuchFileException e) {
            return new Layout(VERSION, "", UUID.randomUUID().toString(), Map.of(), List.of());
        } catch (IOException | JsonParseException e) {
            throw Failure.fault("cannot read " + file + ": " + e.getMessage());
        }
    }

    void write(Path file) throws IOException {
        Home.replace(file, JSON.toJson(this));
    }

    Member only(String role) {
        return members.stream().filter(m -> m.role().equals(role)).findFirst().orElseThrow();
    }

    int replicas() {
        return (int) members.stream().filter(Member::isGateway).count();
    }

    /** Returns a layout with this many of each service, in which the members that pass the test keep their ports. */
    Layout resized(int replicas, String newInstallation, Map<String, String> newSettings, Predicate<Member> keeps) {
        Set<Integer> taken = new HashSet<>();
        members.forEach(member -> taken.addAll(List.of(member.port(), member.secondPort())));
        List<String> roles = new ArrayList<>(List.of(Member.BROKER, Member.REDIS));
        roles.addAll(Member.SERVICES);
        List<Member> result = new ArrayList<>();
        for (String role : roles) {
            for (int i = 1; i <= (Member.SERVICES.contains(role) ? replicas : 1); i++) {
                int replica = i;
                result.add(members.stream()
                        .filter(old -> old.role().equals(role) && old.replica() == replica && keeps.test(old))
                        .findFirst()
                        .orElseGet(() -> new Member(role, replica, freePort(taken), freePort(taken))));
            }
        }
        return new Layout(VERSION, newInstallation, redisPassword, newSettings, result);
    }

    /** The members that must stop before another layout starts. Services of two builds would not work together. */
    List<Member> obsoleteIn(Layout next) {
        boolean rebuilt = !next.installation.equals(installation);
        return members.stream()
                .filter(member -> !next.members.contains(member) || (rebuilt && member.isService()))
                .toList();
    }

    static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException e) {
            return false;
        }
    }

    private static int freePort(Set<Integer> taken) {
        return ThreadLocalRandom.current()
                .ints(LAST_PORT - FIRST_PORT, FIRST_PORT, LAST_PORT)
                .filter(port -> taken.add(port) && isFree(port))
                .findFirst()
                .orElseThrow(() -> Failure.fault("found no free port on " + Member.HOST));
    }
}
