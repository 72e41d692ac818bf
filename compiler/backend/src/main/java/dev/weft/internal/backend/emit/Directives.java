package dev.weft.internal.backend.emit;

import dev.weft.internal.backend.machine.AssemblyText;
import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.ir.Symbol;
import dev.weft.v1.Fragment;

/** The directives that introduce symbols and sections, which are the same on all ELF targets. */
final class Directives {
    private Directives() {}

    static void section(AssemblyText out, String name, String flags) {
        out.line(".section " + Names.quote(name) + ",\"" + flags + "\"");
    }

    /** Declares a symbol that is about to be defined. */
    static void define(AssemblyText out, Symbol symbol) {
        String name = Names.quote(symbol.name());
        if (symbol.linkage() == Symbol.Linkage.EXTERNAL) {
            out.line(".globl " + name);
        }
        attributes(out, symbol);
        if (symbol.linkage() != Symbol.Linkage.PRIVATE) {
            out.line(".type " + name + (symbol.kind() == Symbol.Kind.FUNCTION ? ", @function" : ", @object"));
        }
    }

    private static void attributes(AssemblyText out, Symbol symbol) {
        if (symbol.linkage() == Symbol.Linkage.WEAK) {
            out.line(".weak " + Names.quote(symbol.name()));
        }
        if (symbol.visibility() != Symbol.Visibility.DEFAULT && !symbol.isFileLocal()) {
            out.line((symbol.visibility() == Symbol.Visibility.HIDDEN ? ".hidden " : ".protected ")
                    + Names.quote(symbol.name()));
        }
    }

    /** Ends a fragment with what the linker must know of the undefined symbols that it refers to. */
    static Fragment finish(Fragment.Builder fragment, AssemblyText out, Symbol defined, Iterable<Symbol> references) {
        for (Symbol symbol : references) {
            fragment.addReferences(symbol.name());
            if (!symbol.has(Symbol.Trait.DEFINED)) {
                attributes(out, symbol);
            }
        }
        return fragment.setSymbol(defined.name())
                .setRemovable(defined.isRemovable())
                .setText(out.toBytes())
                .build();
    }
}
