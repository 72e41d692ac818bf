package dev.weft.internal.loop.form;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.memory.ConstantLoads;
import dev.weft.internal.ir.memory.DeadStores;
import dev.weft.internal.ir.memory.ScalarReplacement;
import dev.weft.internal.ir.memory.WideAccesses;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.DeadCode;
import dev.weft.internal.ir.transform.Simplifier;
import dev.weft.internal.ir.transform.ValueNumbering;

/** The scalar clean-up that loop passes leave to others: folding, value numbering and the removal of dead code. */
public final class Tidy {
    private Tidy() {}

    /** What constant subscripts allow: arrays become values, tables are read, and bytes that move together do so as words. */
    public static void memory(Function function, PassContext context) {
        if (context.isEnabled("constant-loads", Level.O1)) {
            ConstantLoads.run(function, context);
        }
        if (context.isEnabled("sroa", Level.O1)) {
            ScalarReplacement.run(function, context);
        }
        if (context.isEnabled("dse", Level.O1)) {
            DeadStores.run(function, context);
        }
        if (context.isEnabled("wide-accesses", Level.O2)) {
            WideAccesses.run(function, context);
        }
        run(function, context);
    }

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
