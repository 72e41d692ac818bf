package dev.weft.internal.ir;

import dev.weft.v1.Relocation;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Set;

/**
 * A name that the assembler knows, with what its users may assume. Two symbols with one name are one symbol.
 *
 * @param name the name in the object file; the front end starts those of private symbols and labels with ".L"
 * @param size the bytes of a variable, or 0 if unknown
 * @param section the section that was asked for, or empty; constructors are variables in ".init_array"
 */
public record Symbol(
        String name,
        Kind kind,
        Linkage linkage,
        Visibility visibility,
        Set<Trait> traits,
        long size,
        int alignment,
        String section)
        implements Detail {

    /** What a symbol names. */
    public enum Kind {
        FUNCTION,
        DATA,
        THREAD_LOCAL,
        /** A block whose address is taken: see {@link Block#label}. */
        LABEL
    }

    /** How a symbol links. */
    public enum Linkage {
        EXTERNAL,
        INTERNAL,
        /** Internal, and absent from the symbol table. */
        PRIVATE,
        WEAK,
        COMMON
    }

    /** Which shared objects see a symbol. */
    public enum Visibility {
        DEFAULT,
        HIDDEN,
        PROTECTED
    }

    /** A fact about a symbol. */
    public enum Trait {
        /** This file defines it. A body whose symbol lacks this is there only to be inlined. */
        DEFINED,
        READ_ONLY,
        /** Kept even when nothing refers to it. */
        USED,
        /** Another symbol may name the same object. */
        ALIASED,
        /** A string literal, which may share storage with an equal one. */
        STRING,
        /** A variable that is only accessed by name: no pointer to it is ever stored or passed. */
        UNEXPOSED,
        /** A constant that a pass made for one function, whose unit emits it. */
        GENERATED
    }

    public Symbol {
        Set<Trait> ordered = EnumSet.noneOf(Trait.class);
        ordered.addAll(traits);
        traits = Collections.unmodifiableSet(ordered);
    }

    /** A function that another file defines. */
    public static Symbol externalFunction(String name) {
        return new Symbol(name, Kind.FUNCTION, Linkage.EXTERNAL, Visibility.DEFAULT, Set.of(), 0, 1, "");
    }

    public boolean has(Trait trait) {
        return traits.contains(trait);
    }

    public Symbol with(Trait trait) {
        Set<Trait> more = EnumSet.of(trait);
        more.addAll(traits);
        return new Symbol(name, kind, linkage, visibility, more, size, alignment, section);
    }

    public boolean isFileLocal() {
        return linkage == Linkage.INTERNAL || linkage == Linkage.PRIVATE;
    }

    /** Whether its definition may be dropped when nothing refers to it. */
    public boolean isRemovable() {
        return isFileLocal() && !has(Trait.USED);
    }

    /** Whether the definition that the program ends up with may be another than this file's. */
    public boolean isReplaceable(Relocation relocation) {
        return linkage == Linkage.WEAK
                || linkage == Linkage.COMMON
                || (relocation == Relocation.RELOCATION_PIC && !isFileLocal() && visibility == Visibility.DEFAULT);
    }
}
