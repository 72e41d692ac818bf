package dev.weft.internal.c.ast;

import dev.weft.internal.c.type.Type;
import org.jspecify.annotations.Nullable;

/** An object. Its size is always constant: a variable-length array is a pointer to memory from {@code ALLOCA}. */
public final class Variable extends Symbol {
    /** Storage durations. */
    public enum Storage {
        AUTOMATIC,
        STATIC,
        THREAD
    }

    private final Storage storage;
    private int number = -1;
    private @Nullable Function owner;
    private @Nullable StaticData data;
    private @Nullable String register;

    public Variable(String name, Type type, Linkage linkage, Storage storage, int at) {
        super(name, type, linkage, at);
        this.storage = storage;
    }

    public Storage storage() {
        return storage;
    }

    /** The index of an automatic variable in {@link Function.Body#locals()}. */
    public int number() {
        return number;
    }

    public void setNumber(int index) {
        number = index;
    }

    /** The function in which a static local is declared. */
    public @Nullable Function owner() {
        return owner;
    }

    public void setOwner(Function function) {
        owner = function;
    }

    /** The contents of a static or thread variable that is defined here, tentatively too; else null. */
    public @Nullable StaticData data() {
        return data;
    }

    public void define(StaticData contents) {
        data = contents;
    }

    /** The register of {@code register int x asm("r")}, which holds where x is an operand of inline assembly. */
    public @Nullable String register() {
        return register;
    }

    public void setRegister(String registerName) {
        register = registerName;
    }

    @Override
    public boolean isDefined() {
        return storage == Storage.AUTOMATIC || data != null;
    }
}
