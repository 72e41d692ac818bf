package dev.weft.internal.conformance;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** The C library's headers must compile without a diagnostic, on each target and in each mode. */
class SystemHeadersTest {
    private static final String HEADERS = """
            aio argp arpa/inet assert byteswap complex ctype dirent dlfcn elf endian err errno error execinfo fcntl fenv
            float fnmatch ftw getopt glob grp iconv ifaddrs inttypes langinfo limits link linux/futex locale malloc math
            mqueue net/if netdb netinet/in netinet/ip netinet/tcp obstack poll printf pthread pwd regex resolv sched
            search semaphore setjmp signal spawn stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib
            stdnoreturn string strings sys/auxv sys/epoll sys/ioctl sys/mman sys/mount sys/procfs sys/ptrace sys/queue
            sys/random sys/resource sys/socket sys/stat sys/syscall sys/sysmacros sys/time sys/uio sys/un sys/wait
            syslog termios tgmath threads time uchar ucontext unistd wchar wctype wordexp""";

    @TestFactory
    Stream<DynamicTest> headersCompileQuietly(@TempDir Path folder) throws IOException {
        String includes = Arrays.stream(HEADERS.split("\\s+"))
                .map("#include <%s.h>\n"::formatted)
                .collect(Collectors.joining());
        Path source = Files.writeString(folder.resolve("headers.c"), includes + "int defined_here;\n");
        return Stream.of("x86-64", "aarch64", "riscv64")
                .flatMap(profile -> Stream.of(
                                "-std=gnu89", "-std=gnu2x -O2 -D_GNU_SOURCE -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64")
                        .map(mode -> "-Wall -Wextra --profile=" + profile + " " + mode))
                .map(flags -> DynamicTest.dynamicTest(flags, () -> {
                    Pipeline pipeline = new Pipeline(
                            Build.of(List.of(flags.split(" "))),
                            diagnostic -> assertEquals("", diagnostic.toString()),
                            (stage, units) -> {});
                    assertTrue(pipeline.parse(source).getUnitsCount() > 0);
                }));
    }
}
