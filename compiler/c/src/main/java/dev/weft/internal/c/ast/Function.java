package dev.weft.internal.c.ast;

import dev.weft.internal.c.type.FunctionType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A function, declared or defined. */
public final class Function extends Symbol {
    /** The priority of a constructor or destructor that names none. */
    public static final int DEFAULT_PRIORITY = 65535;

    /**
     * The definition. If control falls off the end the result is undefined; {@code main} has its {@code return 0}.
     *
     * @param parameters the variables that receive the arguments, typed as these are passed (promoted, in an old-style
     *     definition)
     * @param locals all automatic variables, the parameters included, by {@link Variable#number()}
     * @param labelCount the bound of {@link Label#number()}
     * @param temporaryCount the bound of {@link Expression.Temporary#number()}
     * @param addressedLabels the labels whose address is taken, in the body or in its static data
     * @param end the location of the closing brace
     */
    public record Body(
            List<Variable> parameters,
            List<Variable> locals,
            Statement.Block block,
            int labelCount,
            int temporaryCount,
            List<Label> addressedLabels,
            int end) {}

    private @Nullable Body body;
    private int constructorPriority = -1;
    private int destructorPriority = -1;

    public Function(String name, FunctionType type, Linkage linkage, int at) {
        super(name, type, linkage, at);
    }

    public FunctionType signature() {
        return (FunctionType) type().bare();
    }

    public @Nullable Body body() {
        return body;
    }

    public void setBody(@Nullable Body definition) {
        body = definition;
    }

    /** The priority with which it runs before {@code main}, or -1 if it does not. */
    public int constructorPriority() {
        return constructorPriority;
    }

    public void setConstructorPriority(int priority) {
        constructorPriority = priority;
    }

    /** The priority with which it runs at exit, or -1 if it does not. */
    public int destructorPriority() {
        return destructorPriority;
    }

    public void setDestructorPriority(int priority) {
        destructorPriority = priority;
    }

    @Override
    public boolean isDefined() {
        return body != null;
    }
}
