package dev.weft.internal.c.ast;

import dev.weft.internal.c.type.DataModel;
import java.util.List;

/**
 * A file that has passed semantic analysis.
 *
 * @param definitions the functions with bodies, the static and thread variables with data (static locals and compound
 *     literals too), and the aliases, in source order. Inline functions that nothing uses are left out. Symbols that
 *     are only declared are found through the references to them.
 * @param assembly the {@code asm} statements at file scope, in order
 * @param hasLibrary whether the optimizer may call the C library's string functions where the program does not
 */
public record TranslationUnit(
        DataModel model, List<Symbol> definitions, List<Statement.Asm> assembly, boolean hasLibrary) {}
