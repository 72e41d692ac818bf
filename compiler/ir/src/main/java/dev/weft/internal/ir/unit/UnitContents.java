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
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** What compiling one function may read: itself, the bodies that it inlines, and the constants that those name. */
final class UnitContents {
    /** The names in one body, in order of appearance: of the callees that it inlines, and of all else. */
    record Uses(Set<String> inlined, Set<String> referenced) {
        static Uses of(Function function) {
            Uses uses = new Uses(new LinkedHashSet<>(), new LinkedHashSet<>());
            for (Block block : function.blocks()) {
                for (Value instruction = block.first(); instruction != null; instruction = instruction.next()) {
                    Symbol callee = instruction.has(Flag.INLINE) ? instruction.callee() : null;
                    if (callee != null) {
                        uses.inlined.add(callee.name());
                    }
                }
            }
            References.forEach(function, false, symbol -> uses.referenced.add(symbol.name()));
            return uses;
        }
    }

    private final List<Function> functions = new ArrayList<>();
    private final Map<String, Variable> constants = new LinkedHashMap<>();

    UnitContents(
            Function root,
            Module module,
            java.util.function.Function<Function, Uses> usesOf,
            Predicate<Variable> isConstant) {
        Set<String> seen = new HashSet<>(Set.of(root.name()));
        functions.add(root);
        for (int i = 0; i < functions.size(); i++) {
            Uses uses = usesOf.apply(functions.get(i));
            for (String name : uses.inlined) {
                Function body = module.function(name);
                if (body != null && seen.add(name)) {
                    functions.add(body);
                }
            }
            for (String name : uses.referenced) {
                Variable variable = module.variable(name);
                if (variable != null && isConstant.test(variable)) {
                    constants.putIfAbsent(name, variable);
                }
            }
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
