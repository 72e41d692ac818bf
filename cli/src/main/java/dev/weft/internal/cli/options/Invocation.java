package dev.weft.internal.cli.options;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.OutputOptions;
import dev.weft.v1.PrefixMap;
import dev.weft.v1.Profile;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a command line asks for. The rows of {@link OptionTable} fill it in, and the driver reads it. */
public final class Invocation {
    public final List<Argument> arguments = new ArrayList<>();
    public Goal goal = Goal.LINK;
    public @Nullable String output;

    /** Options that ask about the compiler, such as --version. */
    public final List<String> questions = new ArrayList<>();

    public boolean verbose;
    public boolean saveTemporaries;

    public final CodeOptions.Builder code = CodeOptions.newBuilder();
    public final LanguageOptions.Builder language = LanguageOptions.newBuilder();
    public final OutputOptions.Builder debug = OutputOptions.newBuilder();
    public final Preprocessing preprocessing = new Preprocessing();
    public final Dependencies dependencies = new Dependencies();
    public final Hardware hardware = new Hardware();
    public final Display display = new Display();

    /** Options that Weft has no row for. If gcc knows one, it is unsupported; if not, it is an error. */
    public final List<String> unknown = new ArrayList<>();

    /** Options that do nothing here, but that must be errors if misspelled: configure scripts probe them. */
    public final List<String> spellChecked = new ArrayList<>();

    /** Options that Weft does not honour, each with the words of a source for which that would matter. */
    public final Map<String, Pattern> harmlessWithout = new TreeMap<>();

    boolean contractionChosen;

    /** How far to take the inputs. Where several goals are named, the earliest wins. */
    public enum Goal {
        PREPROCESS,
        CHECK,
        ASSEMBLY,
        OBJECT,
        LINK
    }

    /** The preprocessor's options. */
    public static final class Preprocessing {
        /** -D and -U in their order, as "DNAME=VALUE" and "UNAME". */
        public final List<String> macros = new ArrayList<>();

        public final List<String> quoteFolders = new ArrayList<>();
        public final List<String> folders = new ArrayList<>();
        public final List<String> systemFolders = new ArrayList<>();
        public final List<String> lastFolders = new ArrayList<>();
        public final List<String> includes = new ArrayList<>();
        public final List<String> macroFiles = new ArrayList<>();
        public final List<PrefixMap> prefixMaps = new ArrayList<>();
        public String prefix = "";
        public String sysroot = "";
        public String headerSysroot = "";
        public boolean standardFolders = true;
        public boolean predefined = true;
        public boolean threads;
        public boolean trigraphs;
        public boolean alreadyDone;
        public boolean lineMarkers = true;
        public boolean comments;
        public boolean onlyMacros;
        public boolean definitions;
    }

    /** The -M family. */
    public static final class Dependencies {
        public boolean wanted;
        /** -M and -MM: the rule is the output. */
        public boolean instead;

        /** Whether the default target is named for the source even where -o names the output. */
        public boolean ignoresOutput;

        public boolean systemHeaders;
        public boolean phonyTargets;
        public boolean missingAreGenerated;
        public @Nullable String file;
        /** Already quoted for make. */
        public final List<String> targets = new ArrayList<>();
    }

    /** The options that choose a profile. */
    public static final class Hardware {
        public @Nullable String profile;
        public @Nullable String architecture;
        public @Nullable String cpu;
        public @Nullable String tuning;
        /** Other -m options, without the "-m": extensions, and facts that may hold anyway. */
        public final List<String> switches = new ArrayList<>();
    }

    /** What to tell the user, and how. */
    public static final class Display {
        /** Unset means on a terminal. */
        public @Nullable Boolean colour;

        public boolean carets = true;
        public boolean columns = true;
        public boolean optionNames = true;
        public boolean times;
        public @Nullable Pattern appliedRemarks;
        public @Nullable Pattern missedRemarks;
        public @Nullable String remarksFile;
    }

    public List<Input> inputs() {
        return arguments.stream()
                .filter(Input.class::isInstance)
                .map(Input.class::cast)
                .toList();
    }

    /** The options that are meant for this audience, or for a wider one. */
    public List<String> optionsFor(Audience audience) {
        return wordsFor(audience, input -> List.of());
    }

    /** The same, with words for each input in its place. */
    public List<String> wordsFor(Audience audience, Function<Input, List<String>> inputWords) {
        List<String> words = new ArrayList<>();
        for (Argument argument : arguments) {
            if (argument instanceof Input input) {
                words.addAll(inputWords.apply(input));
            } else if (argument instanceof Argument.Option option
                    && option.audience().compareTo(audience) >= 0) {
                words.addAll(option.words());
            }
        }
        return words;
    }

    /** The request for a gateway, but for its source. Only debug information names the folder, so others can share. */
    public CompileRequest request(Profile profile, String folder) {
        return CompileRequest.newBuilder()
                .setProfile(profile)
                .setLanguage(language)
                .setOptions(code)
                .setOutput(debug.getDebugLines() ? debug.clone().setDirectory(folder) : OutputOptions.newBuilder())
                .setRemarks(
                        display.appliedRemarks != null || display.missedRemarks != null || display.remarksFile != null)
                .setTimed(display.times)
                .build();
    }

    /** Fails if the preprocessed text of a file depends on an option of {@link #harmlessWithout}. */
    public void refuseIgnoredOptions(String file, ByteString text) {
        String characters = harmlessWithout.isEmpty() ? "" : text.toString(StandardCharsets.ISO_8859_1);
        harmlessWithout.forEach((option, words) -> {
            Matcher use = words.matcher(characters);
            if (use.find()) {
                throw Failure.unsupported(file + ": '" + option + "' is not supported with '" + use.group() + "'");
            }
        });
    }

    void stopAt(Goal named) {
        if (named.compareTo(goal) < 0) {
            goal = named;
        }
    }
}
