package dev.weft.internal.cli.options;

import java.util.regex.Pattern;

/** How make wants the names in a rule. */
public final class MakeSyntax {
    private static final Pattern BLANK = Pattern.compile("(\\\\*)([ \t])");

    private MakeSyntax() {}

    /** Backslashes are doubled only before a blank, which is the only place where make halves them. */
    public static String quote(String name) {
        return BLANK.matcher(name).replaceAll("$1$1\\\\$2").replace("$", "$$").replace("#", "\\#");
    }
}
