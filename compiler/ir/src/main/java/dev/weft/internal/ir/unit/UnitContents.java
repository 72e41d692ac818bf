package dev.weft.internal.ir.unit;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.References;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What compiling one function may read: itself, the bodies that it inlines, and the constants that those name. */
final class UnitContents {
    private final List<Function> functions = new ArrayList<>();
    private final Map<String, Variable> constants = new LinkedHashMap<>();

    UnitContents(Function root, Module module, java.util.function.Predicate<Variable> isConstant) {
        Set<String> seen = new HashSet<>(Set.of(root.name()));
        functions.add(root);
        for (int i = 0; i < functions.size(); i++) {
            Function function = functions.get(i);
            for (Block block : function.blocks()) {
                for (Value instruction : block) {
                    Symbol callee = instruction.has(Flag.INLINE) ? instruction.callee() : null;
                    Function body = callee == null ? null : module.function(callee.name());
                    if (body != null && seen.add(body.name())) {
                        functions.add(body);
                    }
                }
            }
            References.forEach(function, false, symbol -> {
                Variable variable = module.variable(symbol.name());
                if (variable != null && isConstant.test(variable)) {
                    constants.putIfAbsent(symbol.name(), variable);
                }
            });
        }
    }

    /** The function, then the bodies. */
    List<Function> functions() {
        return functions;
    }

    Collection<Variable> constants() {
        return constants.values();
    }
}
