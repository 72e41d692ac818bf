package dev.weft.internal.c.parse;

import dev.weft.internal.c.sema.Attributes;
import dev.weft.internal.c.sema.Declaration;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;

/** The specifiers of one declaration, which its declarators share. */
final class Specifiers {
    final Attributes attributes = new Attributes();
    Declaration.Storage storage = Declaration.Storage.NONE;
    Type type = BasicType.INT;
    boolean threadLocal;
    boolean inline;
    boolean saysSigned;
    /** No type was named, so it is int. */
    boolean implicitInt;
    /** The type is {@code __auto_type}, so {@link #type} holds only its qualifiers. */
    boolean inferred;
    /** The type is a structure, union or enumeration specifier. */
    boolean hasTagSpecifier;
}
