package dev.weft.internal.cli.driver;

import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.v1.PreprocessorOptions;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes the preprocessor's options from the command line, the variables that gcc reads and the target's folders. */
final class PreprocessorSetup {
    private static final long LAST_SECOND_OF_9999 = 253_402_300_799L;

    /** The release of gcc whose options Weft takes. */
    private static final int COMMAND_LINE_VERSION = 12;

    private PreprocessorSetup() {}

    /** The options that all files of a command share. */
    static PreprocessorOptions options(Invocation invocation, Caller caller, Toolchain toolchain) {
        Invocation.Preprocessing given = invocation.preprocessing;
        String sysroot = given.headerSysroot.isEmpty() ? given.sysroot : given.headerSysroot;
        List<String> standard = new ArrayList<>(given.standardFolders ? toolchain.headerFolders(sysroot) : List.of());
        standard.addAll(folders(given.lastFolders, "", sysroot));
        List<String> system = folders(given.systemFolders, caller.variable("C_INCLUDE_PATH"), sysroot);
        List<String> user = folders(given.folders, caller.variable("CPATH"), sysroot);
        // As in gcc, -I cannot move a system folder forward, nor make its headers noisy.
        user.removeAll(system);
        user.removeAll(standard);
        standard.removeAll(system);

        PreprocessorOptions.Builder options = PreprocessorOptions.newBuilder();
        if (given.threads) {
            options.addMacrosBuilder().setText("_REENTRANT");
        }
        for (String macro : given.macros) {
            options.addMacrosBuilder().setText(macro.substring(1)).setUndefine(macro.startsWith("U"));
        }
        given.prefixMaps.forEach(map -> options.addMacroPrefixMaps(map.getFrom() + "=" + map.getTo()));
        return options.addAllMacroFiles(given.macroFiles)
                .addAllIncludeFiles(given.includes)
                .addAllQuoteDirectories(folders(given.quoteFolders, "", sysroot))
                .addAllIncludeDirectories(user)
                .addAllSystemDirectories(system)
                .addAllStandardDirectories(standard)
                .setNoStandardIncludes(!given.standardFolders)
                .setNoPredefinedMacros(!given.predefined)
                .setKeepComments(given.comments && invocation.goal == Invocation.Goal.PREPROCESS)
                .setTrigraphs(given.trigraphs)
                .build();
    }

    /**
     * The options for one file. CMake compiles a probe to learn which options it may pass, and reads that from the macros
     * for gcc's version. For all other files they say 4.2, which keeps headers from using what only gcc has; CMake would
     * conclude that there is no -std=c11.
     */
    static PreprocessorOptions forFile(PreprocessorOptions common, Argument.Input input, Caller caller) {
        PreprocessorOptions.Builder options = common.toBuilder().setClockSeconds(clock(caller));
        if (input.stem().equals("CMakeCCompilerId")) {
            options.addMacrosBuilder().setText("__GNUC__").setUndefine(true);
            options.addMacrosBuilder().setText("__GNUC__=" + COMMAND_LINE_VERSION);
        }
        return options.build();
    }

    /** The time for __DATE__ and __TIME__: SOURCE_DATE_EPOCH, or what the caller's wall clock shows. */
    private static long clock(Caller caller) {
        String epoch = caller.variable("SOURCE_DATE_EPOCH");
        if (epoch.isEmpty()) {
            Instant now = Instant.now();
            return now.getEpochSecond()
                    + zone(caller.variable("TZ")).getRules().getOffset(now).getTotalSeconds();
        }
        if (!epoch.matches("[0-9]{1,12}") || Long.parseLong(epoch) > LAST_SECOND_OF_9999) {
            throw Failure.input("SOURCE_DATE_EPOCH must be a number of seconds from 0 to " + LAST_SECOND_OF_9999);
        }
        return Long.parseLong(epoch);
    }

    /** The search order, in the words that CMake and editors look for in the output of -v. */
    static String describe(PreprocessorOptions options) {
        StringBuilder text = new StringBuilder("#include \"...\" search starts here:\n");
        options.getQuoteDirectoriesList()
                .forEach(folder -> text.append(' ').append(folder).append('\n'));
        text.append("#include <...> search starts here:\n");
        Stream.of(
                        options.getIncludeDirectoriesList(),
                        options.getSystemDirectoriesList(),
                        options.getStandardDirectoriesList())
                .flatMap(List::stream)
                .forEach(folder -> text.append(' ').append(folder).append('\n'));
        return text.append("End of search list.\n").toString();
    }

    private static ZoneId zone(String name) {
        try {
            return ZoneId.of(name.replaceFirst("^:", "").replaceFirst("^(UTC|GMT)0$", "UTC"));
        } catch (DateTimeException e) {
            return ZoneId.systemDefault();
        }
    }

    private static List<String> folders(List<String> named, String searchPath, String sysroot) {
        Stream<String> inherited = searchPath.isEmpty() ? Stream.empty() : Stream.of(searchPath.split(":", -1));
        return Stream.concat(named.stream(), inherited)
                .map(folder -> folder.replaceFirst("^(=|\\$SYSROOT)", Matcher.quoteReplacement(sysroot)))
                .map(folder -> folder.isEmpty() ? "." : folder.replaceFirst("(?<=.)/+$", ""))
                .distinct()
                .collect(Collectors.toCollection(ArrayList::new));
    }
}
