package dev.weft.internal.dataflow.cleanup;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Location;
import dev.weft.internal.ir.memory.ScalarReplacement;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.internal.ir.transform.CfgSimplifier;
import dev.weft.internal.ir.transform.DeadCode;
import java.util.Arrays;
import java.util.List;

/**
 * Removes what mechanical lowering leaves behind, after the clean-up pass of the Cedar compiler, in SSA form and to a
 * fixed point.
 *
 * <ul>
 *   <li>Unreachable code, unused labels, jumps to the next statement and empty conditionals: {@link CfgSimplifier}.
 *   <li>Unused temporaries go with their pure initializers. Named variables stay.
 *   <li>Self-assignments go, whatever nest of fields spells the place.
 *   <li>Temporaries are built, and results returned, in place: {@link CopyElimination}.
 *   <li>Constructors and returned aggregates become one store for each part: {@link ScalarReplacement}.
 * </ul>
 *
 * <p>Its other rules, which merge declarations with assignments and move expressions out of value-producing statements,
 * hold of any IR in three-address form. The parameters {@code jumps}, {@code self-assignments}, {@code build-in-place}
 * and {@code split-aggregates} turn a rule off when 0; {@code split-named-results} set to 0 leaves named variables
 * alone.
 */
public final class Cleanup {
    private static final int MAX_ROUNDS = 8;

    /** How far back a self-assignment's load is looked for. */
    private static final int WINDOW = 16;

    private final Function function;
    private final PassContext context;
    private int selfAssignments;
    private int copies;
    private int splits;

    private Cleanup(Function function, PassContext context) {
        this.function = function;
        this.context = context;
    }

    public static void run(Function function, PassContext context) {
        int blocks = function.blocks().size();
        int size = function.size();
        Cleanup cleanup = new Cleanup(function, context);
        int rounds = 1;
        while (cleanup.round() && rounds < MAX_ROUNDS) {
            rounds++;
        }
        if (function.size() == size && cleanup.splits + cleanup.copies == 0) {
            context.missed(Position.NONE, "nothing to clean up in " + blocks + " blocks of " + size + " instructions");
        } else {
            context.applied(
                    Position.NONE,
                    "cleaned up: blocks " + blocks + " to " + function.blocks().size() + ", instructions " + size
                            + " to " + function.size()
                            + "; self-assignments " + cleanup.selfAssignments + ", copies avoided " + cleanup.copies
                            + ", aggregates split " + cleanup.splits);
        }
    }

    /** Returns whether another round may find more. */
    private boolean round() {
        int before = selfAssignments + copies + splits;
        function.removeUnreachableBlocks();
        if (isOn("jumps")) {
            CfgSimplifier.simplify(function);
        }
        if (isOn("self-assignments")) {
            function.blocks().forEach(block -> block.forEach(this::removeIfSelfAssignment));
        }
        if (context.isAt(Level.O1) && !function.slots().isEmpty() && !function.callsSetjmp()) {
            CopyElimination elimination = new CopyElimination(function);
            copies += isOn("build-in-place") ? elimination.buildInPlace(false) : 0;
            splits += isOn("split-aggregates") ? ScalarReplacement.replace(function, temporaries()) : 0;
            copies += isOn("build-in-place") ? elimination.buildInPlace(true) + elimination.shareStorage() : 0;
        }
        return DeadCode.remove(function) > 0 || selfAssignments + copies + splits > before;
    }

    private boolean isOn(String rule) {
        return context.parameter(rule, 1) != 0;
    }

    private List<Value> temporaries() {
        boolean named = isOn("split-named-results");
        return function.slots().stream()
                .filter(slot -> slot.name().isEmpty()
                        || (named && Arrays.stream(slot.users()).anyMatch(CopyElimination::isCopyToResult)))
                .toList();
    }

    private void removeIfSelfAssignment(Value value) {
        boolean copiesItself = value.is(Op.MEMCPY)
                && value.access().isPlain()
                && isSamePlace(Location.of(value), Location.sourceOf(value));
        if (copiesItself || (value.is(Op.STORE) && value.isPlainAccess() && storesWhatWasLoaded(value))) {
            value.remove();
            selfAssignments++;
        }
    }

    private static boolean storesWhatWasLoaded(Value store) {
        Value load = store.operand(1);
        if (!load.is(Op.LOAD)
                || !load.isPlainAccess()
                || !load.access().type().equals(store.access().type())) {
            return false;
        }
        Value between = store.previous();
        for (int step = 0; step < WINDOW && between != null && between != load && !between.writesMemory(); step++) {
            between = between.previous();
        }
        return between == load
                && load.access().field().equals(store.access().field())
                && isSamePlace(Location.of(store), Location.of(load));
    }

    private static boolean isSamePlace(Location one, Location other) {
        return one.isComparableTo(other) && one.offset() == other.offset();
    }
}
