package dev.weft.internal.c.sema;

import dev.weft.internal.c.type.Type;
import org.jspecify.annotations.Nullable;

/**
 * One declarator with its specifiers, as the parser has read it.
 *
 * @param name empty for an abstract declarator
 * @param assemblyLabel the name given with {@code asm}
 */
public record Declaration(
        String name,
        Type type,
        Storage storage,
        boolean threadLocal,
        boolean inline,
        Attributes attributes,
        @Nullable String assemblyLabel,
        int at) {
    /** The storage classes, but for {@code _Thread_local}. */
    public enum Storage {
        NONE,
        TYPEDEF,
        EXTERN,
        STATIC,
        AUTO,
        REGISTER
    }

    public Declaration withType(Type replacement) {
        return new Declaration(name, replacement, storage, threadLocal, inline, attributes, assemblyLabel, at);
    }
}
