package dev.weft.internal.c.ast;

import dev.weft.internal.c.type.Type;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A variable or a function. All declarations of one entity share one symbol, which is final when the translation unit
 * is. Two symbols may have the same {@link #assemblyName()}, through {@code asm} labels or builtins, and are then the
 * same to the linker; at most one of them is defined.
 */
public abstract sealed class Symbol permits Variable, Function {
    /** Who can refer to a symbol. */
    public enum Linkage {
        /** Local variables, static ones too, and compound literals. */
        NONE,
        INTERNAL,
        EXTERNAL
    }

    /** The ELF visibilities. */
    public enum Visibility {
        DEFAULT,
        HIDDEN,
        PROTECTED,
        INTERNAL
    }

    /** The attributes that have no argument, and what is known of the uses of a symbol. */
    public enum Flag {
        WEAK,
        /** Must be emitted even if nothing refers to it. */
        USED,
        /** Draws no warning if nothing refers to it. */
        MAYBE_UNUSED,
        /** Some expression names it. */
        REFERENCED,
        DEPRECATED,
        /** Declared {@code register}. */
        REGISTER,
        /** A common symbol: a tentative definition under {@code -fcommon}. */
        COMMON,
        NO_COMMON,
        /** The alias target is a resolver, which the dynamic linker calls to choose the function. */
        INDIRECT,
        /** Declared {@code inline}. */
        INLINE,
        GNU_INLINE,
        /** The body is there only to be inlined. It is never emitted: another file defines the symbol. */
        INLINE_ONLY,
        ALWAYS_INLINE,
        NO_INLINE,
        NO_RETURN,
        /** Such as {@code setjmp} and {@code vfork}. */
        RETURNS_TWICE,
        /** Reads and writes no memory. */
        CONST,
        /** Writes no memory. */
        PURE,
        /** Returns a pointer that aliases nothing else. */
        MALLOC,
        COLD,
        HOT,
        NO_STACK_PROTECTOR,
        WARN_UNUSED_RESULT,
        /** The C library's function of this name, with its standard meaning, which the compiler may rely on. */
        LIBRARY
    }

    private final String name;
    private final Set<Flag> flags = EnumSet.noneOf(Flag.class);
    private Linkage linkage;
    private Type type;
    private int at;
    private int explicitAlignment;
    private @Nullable String assemblyName;
    private @Nullable String section;
    private @Nullable String aliasTarget;
    private @Nullable Visibility visibility;

    Symbol(String name, Type type, Linkage linkage, int at) {
        this.name = name;
        this.type = type;
        this.linkage = linkage;
        this.at = at;
    }

    /** Whether this translation unit gives the symbol storage or a body. An alias is not defined. */
    public abstract boolean isDefined();

    public String name() {
        return name;
    }

    public Linkage linkage() {
        return linkage;
    }

    public void setLinkage(Linkage settled) {
        linkage = settled;
    }

    public Type type() {
        return type;
    }

    public void setType(Type composite) {
        type = composite;
    }

    /** The location of the definition, or else of the first declaration. */
    public int at() {
        return at;
    }

    public void moveTo(int location) {
        at = location;
    }

    public boolean is(Flag flag) {
        return flags.contains(flag);
    }

    public void set(Flag flag) {
        flags.add(flag);
    }

    public void clear(Flag flag) {
        flags.remove(flag);
    }

    /** The name for the linker. That of a static local is unique in the file, and does not depend on other functions. */
    public String assemblyName() {
        return assemblyName == null ? name : assemblyName;
    }

    public void setAssemblyName(String label) {
        assemblyName = label;
    }

    /** The alignment in bytes, with attributes. For a function it is 1 unless an attribute asks for more. */
    public int alignment() {
        return explicitAlignment == 0 ? type.alignment() : explicitAlignment;
    }

    public void requestAlignment(int bytes) {
        explicitAlignment = Math.max(explicitAlignment, bytes);
    }

    public @Nullable String section() {
        return section;
    }

    public void setSection(String sectionName) {
        section = sectionName;
    }

    /** The assembly name of the symbol, defined in this file, for which this one is another name. */
    public @Nullable String aliasTarget() {
        return aliasTarget;
    }

    public void setAliasTarget(String target) {
        aliasTarget = target;
    }

    /** The visibility, with pragmas and {@code -fvisibility} applied. */
    public Visibility visibility() {
        return visibility == null ? Visibility.DEFAULT : visibility;
    }

    public boolean hasVisibility() {
        return visibility != null;
    }

    public void setVisibility(Visibility chosen) {
        visibility = chosen;
    }

    @Override
    public String toString() {
        return name;
    }
}
