package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.DeadCode;
import dev.weft.internal.ir.transform.Simplifier;
import dev.weft.internal.ir.transform.ValueNumbering;

/** The scalar clean-up that loop passes leave to others: folding, value numbering and the removal of dead code. */
public final class Tidy {
    private Tidy() {}

    public static void run(Function function, PassContext context) {
        CfgSimplifier.simplify(function);
        Simplifier.simplify(function, context.options());
        boolean reshaped = CfgSimplifier.simplify(function);
        if (ValueNumbering.run(function, false) > 0 || reshaped) {
            Simplifier.simplify(function, context.options());
            CfgSimplifier.simplify(function);
        }
        DeadCode.remove(function);
    }
}
