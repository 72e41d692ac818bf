package dev.weft.internal.ir.pass;

/** A transformation or analysis of a function, be it in the SSA IR or in a back end's. */
@FunctionalInterface
public interface Pass<F> {
    void run(F function, PassContext context);
}
