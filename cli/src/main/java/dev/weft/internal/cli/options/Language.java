package dev.weft.internal.cli.options;

import dev.weft.internal.cli.local.Failure;
import java.util.List;

/** What an input file holds. */
public enum Language {
    C("c", "c"),
    HEADER("c-header", "h"),
    PREPROCESSED_C("cpp-output", "i"),
    ASSEMBLY("assembler assembler-with-cpp", "s S sx"),
    /** Other languages that gcc may compile. */
    FOREIGN(
            "c++ c++-header c++-cpp-output objective-c objective-c-header objective-c++ f77 f95 f95-cpp-input ada d go",
            "cc cp cxx cpp CPP c++ C ii hh H hp hxx hpp HPP h++ tcc m mi mm M f for F f90 f95 f03 f08 F90 adb ads d go"),
    /** Objects, libraries and linker scripts. */
    LINKER_INPUT("", "");

    private final String names;
    private final String suffixes;

    Language(String names, String suffixes) {
        this.names = names;
        this.suffixes = suffixes;
    }

    public boolean isC() {
        return this == C || this == HEADER || this == PREPROCESSED_C;
    }

    /** The language that {@code -x} declared, or for "none" the one that the file's suffix implies. */
    static Language of(String path, String declared) {
        boolean bySuffix = declared.equals("none");
        String key =
                bySuffix ? path.substring(Argument.withoutSuffix(path).length()).replace(".", "") : declared;
        for (Language language : values()) {
            if (!key.isEmpty()
                    && List.of((bySuffix ? language.suffixes : language.names).split(" "))
                            .contains(key)) {
                return language;
            }
        }
        if (!bySuffix) {
            throw Failure.input("language " + declared + " not recognized");
        }
        return LINKER_INPUT;
    }
}
