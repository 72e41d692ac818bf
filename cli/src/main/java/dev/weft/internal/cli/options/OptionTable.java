package dev.weft.internal.cli.options;

import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Audience;
import dev.weft.internal.cli.options.Invocation.Goal;
import dev.weft.internal.cli.options.Row.Group;
import dev.weft.internal.cli.options.Row.Shape;
import dev.weft.v1.PassMode;
import dev.weft.v1.PrefixMap;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * Every option that Weft knows, but for those about the language and the code, which {@link CodeOptionRows} adds. An
 * exact spelling wins over a prefix, and a longer prefix over a shorter. An option that changes what a program means
 * either has a row that honours it or no row at all, and is then refused.
 */
final class OptionTable {
    private static final Map<String, Row> EXACT = new HashMap<>();
    private static final Map<String, Row> PREFIXES = new HashMap<>();
    private static final int LONGEST_PREFIX = 40;

    static {
        List<Row> rows = new ArrayList<>();
        own(new Group(rows, Audience.WEFT));
        goals(new Group(rows, Audience.WHOLE_COMMAND));
        preprocessor(new Group(rows, Audience.SOURCES));
        dependencies(new Group(rows, Audience.SOURCES));
        diagnostics(new Group(rows, Audience.SOURCES));
        tools(new Group(rows, Audience.LINKER), new Group(rows, Audience.ASSEMBLER));
        CodeOptionRows.addTo(rows);
        for (Row row : rows) {
            boolean exact = row.shape() == Shape.FLAG || row.shape() == Shape.SEPARATE;
            if ((exact ? EXACT : PREFIXES).put(row.spelling(), row) != null) {
                throw new IllegalStateException("two rows for " + row.spelling());
            }
        }
    }

    private OptionTable() {}

    static @Nullable Row find(String word) {
        Row row = EXACT.get(word);
        for (int length = Math.min(word.length(), LONGEST_PREFIX); row == null && length > 1; length--) {
            row = PREFIXES.get(word.substring(0, length));
        }
        return row;
    }

    private static void own(Group rows) {
        rows.valued("--profile", (i, value) -> i.hardware.profile = value);
        rows.valued("--remarks", (i, value) -> i.display.remarksFile = value);
        rows.joined("-Rpass=", (i, value) -> i.display.appliedRemarks = pattern(value));
        rows.joined("-Rpass-missed=", (i, value) -> i.display.missedRemarks = pattern(value));
        rows.flag("-Rpass", i -> i.display.appliedRemarks = pattern(""));
        rows.flag("-Rpass-missed", i -> i.display.missedRemarks = pattern(""));
        rows.flag("-ftime-report", i -> i.display.times = true);
        rows.toggle("-fverify", (i, on) -> i.code.setVerify(on));
        rows.joined(
                "-fforce-pass=",
                (i, name) -> CodeOptionRows.setPass(i, PassNames.checked(name), PassMode.PASS_MODE_FORCED));
        rows.joined(
                "-fdisable-pass=",
                (i, name) -> CodeOptionRows.setPass(i, PassNames.checked(name), PassMode.PASS_MODE_OFF));
        rows.toggle("-fcolor-diagnostics", (i, on) -> i.display.colour = on);
        rows.matching(
                "--version --help -dumpversion -dumpfullversion -dumpmachine -dumpspecs -print-* --print-*",
                (i, word) -> i.questions.add(word));
    }

    private static void goals(Group rows) {
        rows.flag("-E --preprocess", i -> i.stopAt(Goal.PREPROCESS));
        rows.flag("-fsyntax-only", i -> i.stopAt(Goal.CHECK));
        rows.flag("-S --assemble", i -> i.stopAt(Goal.ASSEMBLY));
        rows.flag("-c --compile", i -> i.stopAt(Goal.OBJECT));
        rows.valued("-o --output", (i, value) -> i.output = value);
        rows.flag("-save-temps --save-temps -save-temps=cwd", i -> i.saveTemporaries = true);
    }

    private static void preprocessor(Group rows) {
        rows.valued("-D --define-macro", (i, value) -> i.preprocessing.macros.add("D" + value));
        rows.valued("-U --undefine-macro", (i, value) -> i.preprocessing.macros.add("U" + value));
        rows.valued("-I --include-directory", (i, value) -> i.preprocessing.folders.add(value));
        rows.matching("-I- -fdirectives-only", (i, word) -> i.unknown.add(word));
        rows.valued("-iquote", (i, value) -> i.preprocessing.quoteFolders.add(value));
        rows.valued("-isystem", (i, value) -> i.preprocessing.systemFolders.add(value));
        rows.valued("-idirafter", (i, value) -> i.preprocessing.lastFolders.add(value));
        rows.valued("-iprefix", (i, value) -> i.preprocessing.prefix = value);
        rows.valued("-iwithprefix", (i, value) -> i.preprocessing.systemFolders.add(i.preprocessing.prefix + value));
        rows.valued("-iwithprefixbefore", (i, value) -> i.preprocessing.folders.add(i.preprocessing.prefix + value));
        rows.valued("-isysroot", (i, value) -> i.preprocessing.headerSysroot = value);
        rows.valued("-include --include", (i, value) -> i.preprocessing.includes.add(value));
        rows.valued("-imacros --imacros", (i, value) -> i.preprocessing.macroFiles.add(value));
        rows.flag("-nostdinc", i -> i.preprocessing.standardFolders = false);
        rows.flag("-undef", i -> i.preprocessing.predefined = false);
        rows.flag("-trigraphs", i -> i.preprocessing.trigraphs = true);
        rows.toggle("-fpreprocessed", (i, on) -> i.preprocessing.alreadyDone = on);
        rows.flag("-P", i -> i.preprocessing.lineMarkers = false);
        rows.flag("-C -CC", i -> i.preprocessing.comments = true);
        rows.flag("-dM", i -> i.preprocessing.onlyMacros = true);
        rows.flag("-dD", i -> i.preprocessing.definitions = true);
        rows.joined("-fmacro-prefix-map=", (i, value) -> i.preprocessing.prefixMaps.add(prefixMap(value)));
        rows.joined("-fdebug-prefix-map=", (i, value) -> i.debug.addPrefixMaps(prefixMap(value)));
        rows.joined("-ffile-prefix-map=", (i, value) -> {
            i.preprocessing.prefixMaps.add(prefixMap(value));
            i.debug.addPrefixMaps(prefixMap(value));
        });
        rows.handOn("-finput-charset=UTF-8 -finput-charset=utf-8 -fexec-charset=UTF-8 -fexec-charset=utf-8");
        rows.handOn("-fpch-deps -fpch-preprocess -fworking-directory -fno-working-directory -ftrack-macro-expansion*");
    }

    private static void dependencies(Group rows) {
        rows.matching("-M -MM -MD -MMD", (i, word) -> {
            i.dependencies.wanted = true;
            i.dependencies.systemHeaders = !word.startsWith("-MM");
            if (!word.endsWith("D")) {
                i.dependencies.instead = true;
                i.language.setSuppressWarnings(true);
                i.stopAt(Goal.PREPROCESS);
            }
        });
        rows.flag("-MP", i -> i.dependencies.phonyTargets = true);
        rows.flag("-MG", i -> i.dependencies.missingAreGenerated = true);
        rows.valued("-MF", (i, value) -> i.dependencies.file = value);
        rows.valued("-MT", (i, value) -> i.dependencies.targets.add(value));
        rows.valued("-MQ", (i, value) -> i.dependencies.targets.add(MakeSyntax.quote(value)));
    }

    private static void diagnostics(Group rows) {
        rows.joined("-W", (i, name) -> {
            i.language.addWarnings(name.isEmpty() ? "extra" : name);
            // gcc lets any -Wno-NAME pass, and only its compiler proper checks the name in -Werror=NAME.
            if (!name.startsWith("no-") && !Set.of("all", "extra", "error").contains(name)) {
                i.spellChecked.add("-W" + name.replaceFirst("^error=", "").replaceFirst("=$", "=1"));
            }
        });
        rows.flag("-w", i -> i.language.setSuppressWarnings(true));
        rows.flag("-pedantic --pedantic", i -> i.language.addWarnings("pedantic"));
        rows.flag("-pedantic-errors --pedantic-errors", i -> i.language.addWarnings("error=pedantic"));
        rows.flag("-Wfatal-errors", i -> i.language.setMaxErrors(1));
        rows.joined("-fmax-errors=", (i, value) -> i.language.setMaxErrors(number("-fmax-errors=", value)));
        rows.toggle("-fdiagnostics-color", (i, on) -> i.display.colour = on);
        rows.flag("-fdiagnostics-color=always", i -> i.display.colour = true);
        rows.flag("-fdiagnostics-color=never", i -> i.display.colour = false);
        rows.flag("-fdiagnostics-color=auto", i -> i.display.colour = null);
        rows.toggle("-fdiagnostics-show-caret", (i, on) -> i.display.carets = on);
        rows.toggle("-fdiagnostics-show-option", (i, on) -> i.display.optionNames = on);
        rows.toggle("-fshow-column", (i, on) -> i.display.columns = on);
        rows.flag("-fdiagnostics-plain-output", i -> {
            i.display.carets = false;
            i.display.colour = false;
        });
        rows.matching(
                "-fdiagnostics-show-* -fno-diagnostics-show-* -fdiagnostics-urls=* -fmessage-length=* -ftabstop=*",
                (i, word) -> i.spellChecked.add(word));
    }

    private static void tools(Group linker, Group assembler) {
        linker.handOn("""
                -Wl,* -shared --shared -static --static -static-pie -static-lib* -shared-libgcc -pie -no-pie -rdynamic
                -r -s -symbolic -nostdlib -nostartfiles -nodefaultlibs -nolibc -fuse-ld=* -fuse-linker-plugin
                -fno-use-linker-plugin -flto -flto=* -flto-* -fno-lto -export-dynamic""");
        linker.valued("-l -L -T -u -z --entry", (i, value) -> {});
        linker.add("-Xlinker -e", Shape.SEPARATE, (i, value) -> {});
        linker.flag("-pthread", i -> i.preprocessing.threads = true);
        linker.flag("-v --verbose", i -> i.verbose = true);
        linker.valued("--sysroot", (i, value) -> i.preprocessing.sysroot = value);
        assembler.handOn("-Wa,* -gz -gz=* -pipe -no-canonical-prefixes");
        assembler.valued("-B", (i, value) -> {});
        assembler.add("-Xassembler", Shape.SEPARATE, (i, value) -> {});
    }

    static int number(String option, String value) {
        if (!value.matches("[0-9]{1,9}")) {
            throw Failure.input("argument to '" + option + "' should be a non-negative integer");
        }
        return Integer.parseInt(value);
    }

    private static Pattern pattern(String expression) {
        try {
            return Pattern.compile(expression);
        } catch (PatternSyntaxException e) {
            throw Failure.input("'" + expression + "' is not a regular expression: " + e.getDescription());
        }
    }

    private static PrefixMap prefixMap(String value) {
        int equals = value.lastIndexOf('=');
        if (equals < 0) {
            throw Failure.input("invalid prefix map '" + value + "': expected OLD=NEW");
        }
        return PrefixMap.newBuilder()
                .setFrom(value.substring(0, equals))
                .setTo(value.substring(equals + 1))
                .build();
    }
}
