package dev.weft.internal.ir.unit;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.References;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds what only the whole file shows about its static variables, and records it on their symbols before the file is
 * cut into units. One that is only accessed by name is {@link Symbol.Trait#UNEXPOSED}, so no store through a pointer
 * changes it. If nothing writes it either, it is a constant.
 */
final class StaticVariables {
    /** A larger variable of zeros takes no room in the file only as long as it counts as writable. */
    private static final long MAX_ZERO_BYTES = 64;

    private static final int MAX_DEPTH = 8;

    private final Map<String, List<Value>> addresses = new HashMap<>();
    private final Set<String> exposed = new HashSet<>();
    private final Set<String> written = new HashSet<>();

    private StaticVariables() {}

    static void mark(Module module) {
        if (!module.assembly().isEmpty()) {
            return;
        }
        StaticVariables uses = new StaticVariables();
        module.aliases().forEach(alias -> uses.exposed.add(alias.target().name()));
        module.variables().forEach(variable -> References.forEach(variable, symbol -> uses.exposed.add(symbol.name())));
        module.functions().forEach(uses::survey);
        for (Variable variable : List.copyOf(module.variables())) {
            if (isCandidate(variable.symbol())
                    && !uses.exposed.contains(variable.symbol().name())) {
                uses.promote(variable, module);
            }
        }
    }

    private static boolean isCandidate(Symbol symbol) {
        return symbol.kind() == Symbol.Kind.DATA
                && symbol.isRemovable()
                && symbol.section().isEmpty()
                && !symbol.has(Symbol.Trait.READ_ONLY)
                && !symbol.has(Symbol.Trait.ALIASED);
    }

    private void survey(Function function) {
        for (Value address : function.addresses()) {
            if (isCandidate(address.symbol())) {
                addresses
                        .computeIfAbsent(address.symbol().name(), name -> new ArrayList<>())
                        .add(address);
                follow(address, address.symbol().name(), MAX_DEPTH);
            }
        }
    }

    private void follow(Value pointer, String name, int depth) {
        for (int i = 0; i < pointer.userCount(); i++) {
            Value user = pointer.user(i);
            boolean accesses = user.detail() instanceof Access access && access.isPlain();
            if (user.is(Op.PTRADD) && depth > 0) {
                follow(user, name, depth - 1);
            } else if (!accesses || (user.is(Op.STORE) && user.operand(1) == pointer)) {
                exposed.add(name);
            } else if (!user.is(Op.LOAD) && user.operand(0) == pointer) {
                written.add(name);
            }
        }
    }

    private void promote(Variable variable, Module module) {
        Symbol symbol = variable.symbol();
        boolean constant =
                !written.contains(symbol.name()) && (!variable.contents().isEmpty() || symbol.size() <= MAX_ZERO_BYTES);
        Symbol marked = symbol.with(constant ? Symbol.Trait.READ_ONLY : Symbol.Trait.UNEXPOSED);
        module.replace(new Variable(marked, variable.contents()));
        addresses.getOrDefault(symbol.name(), List.of()).forEach(address -> address.setDetail(marked));
    }
}
