package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.lex.TokenKind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The pragmas that outlive preprocessing, and the state that they set. */
public final class Pragmas {
    private static final Set<String> HINTS = Set.of("STDC", "GCC", "clang", "message", "once", "region", "endregion");

    /** A value saved by {@code #pragma pack(push, name)}. */
    private record Packing(String name, int limit) {}

    /** {@code #pragma weak name}, or {@code #pragma weak name = target}. */
    record Weak(String name, @Nullable String target, int at) {}

    final List<Weak> weak = new ArrayList<>();
    final Map<String, String> renamed = new LinkedHashMap<>();

    private final Analyzer analyzer;
    private final Deque<Packing> packings = new ArrayDeque<>();
    private final Deque<Symbol.Visibility> visibilities = new ArrayDeque<>();
    private int packLimit;

    Pragmas(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    int packLimit() {
        return packLimit != 0
                ? packLimit
                : Integer.lowestOneBit(analyzer.dialect.options().getPackStruct() & 0xff);
    }

    Symbol.@Nullable Visibility visibility() {
        return visibilities.peek();
    }

    public void apply(Token pragma) {
        List<String> words = pragma.pragmaTokens().stream()
                .filter(token -> token.kind() != TokenKind.PUNCTUATOR)
                .map(Token::text)
                .toList();
        if (!words.isEmpty() && !obey(words.get(0), words.subList(1, words.size()), pragma.at())) {
            analyzer.warn(Warning.PRAGMAS, pragma.at(), "malformed '#pragma " + words.get(0) + "' is ignored");
        }
    }

    private boolean obey(String name, List<String> words, int at) {
        String first = words.isEmpty() ? "" : words.get(0);
        String second = words.size() < 2 ? "" : words.get(1);
        String third = words.size() < 3 ? "" : words.get(2);
        if (name.equals("pack")) {
            return pack(words);
        } else if (name.equals("weak")) {
            return !first.isEmpty() && weak.add(new Weak(first, second.isEmpty() ? null : second, at));
        } else if (name.equals("redefine_extname") && words.size() == 2) {
            renamed.put(first, second);
        } else if (name.equals("GCC") && first.equals("diagnostic")) {
            String flag = third.startsWith("\"-W") ? third.substring(3, third.length() - 1) : "";
            return analyzer.reporter.pragma(second, flag, at) || second.equals("ignored_attributes");
        } else if (name.equals("GCC") && first.equals("visibility")) {
            return visibility(second, third);
        } else if (name.equals("GCC") && first.equals("optimize")) {
            words.forEach(option -> Attributes.checkOptimization(analyzer, option, at));
        } else if ((name.equals("scalar_storage_order") && first.equals("big"))
                || (name.equals("ms_struct") && first.equals("on"))) {
            throw analyzer.reporter.unsupported(at, "'#pragma " + name + "' is not supported");
        } else if (!HINTS.contains(name)) {
            analyzer.warn(Warning.UNKNOWN_PRAGMAS, at, "ignoring '#pragma " + name + "'");
        }
        return true;
    }

    private boolean visibility(String action, String name) {
        Symbol.Visibility visibility = Attributes.visibility(name);
        if (action.equals("push") && visibility != null) {
            visibilities.push(visibility);
            return true;
        }
        return action.equals("pop") && visibilities.poll() != null;
    }

    private boolean pack(List<String> words) {
        String action = words.isEmpty() ? "" : words.get(0);
        boolean stacks = action.equals("push") || action.equals("pop");
        String name = "";
        int limit = words.isEmpty() ? 0 : -1;
        for (String word : words.subList(stacks ? 1 : 0, words.size())) {
            if (word.matches("0|1|2|4|8|16")) {
                limit = Integer.parseInt(word);
            } else if (stacks && !Character.isDigit(word.charAt(0))) {
                name = word;
            } else {
                return false;
            }
        }
        if (action.equals("push")) {
            packings.push(new Packing(name, packLimit));
        } else if (action.equals("pop")) {
            Packing restored;
            do {
                restored = packings.poll();
            } while (restored != null && !name.isEmpty() && !restored.name().equals(name));
            if (restored == null) {
                return false;
            }
            packLimit = restored.limit();
        }
        packLimit = limit < 0 ? packLimit : limit;
        return true;
    }
}
