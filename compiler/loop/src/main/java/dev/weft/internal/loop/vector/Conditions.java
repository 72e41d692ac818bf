package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Aliasing;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.loop.form.CountedLoop;
import dev.weft.internal.loop.form.LoopNest;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The branches within a loop's body. Vector code runs every block, in order: a phi where paths join becomes selects,
 * and an access that some trips skip is <em>masked</em>, unless it is a load that cannot fault.
 */
final class Conditions {
    private final CountedLoop counted;
    private final Loop loop;
    private final List<Value> body;
    private final Set<Value> masked = new LinkedHashSet<>();

    Conditions(CountedLoop counted) {
        this.counted = counted;
        loop = counted.loop();
        body = loop.instructions();
        for (Value value : body) {
            if (value.isPlainAccess() && !isAlwaysRun(value.block()) && !(value.is(Op.LOAD) && cannotFault(value))) {
                masked.add(value);
            }
        }
    }

    Set<Value> masked() {
        return masked;
    }

    boolean isAlwaysRun(Block block) {
        return counted.nest().dominators().dominates(block, LoopNest.latch(loop));
    }

    boolean isJoin(Value value) {
        return value.is(Op.PHI) && value.block() != loop.header();
    }

    /** What the branches test that may decide a join or a masked access: all those that come before it. */
    List<Value> tests(Value value) {
        if (!isJoin(value) && !masked.contains(value)) {
            return List.of();
        }
        return loop.blocks().subList(0, loop.blocks().indexOf(value.block())).stream()
                .map(Block::terminator)
                .filter(terminator -> terminator.is(Op.BRANCH))
                .map(branch -> branch.operand(0))
                .toList();
    }

    /** The reverse: the joins and masked accesses that a branch may decide. */
    List<Value> decidedBy(Value branch) {
        return body.subList(body.indexOf(branch), body.size()).stream()
                .filter(value -> isJoin(value) || masked.contains(value))
                .toList();
    }

    /** Why the blocks cannot all be run, or null. */
    @Nullable
    String obstacle() {
        List<Block> blocks = loop.blocks();
        for (Block block : blocks) {
            if (block != loop.header()
                    && block.predecessors().stream().anyMatch(from -> blocks.indexOf(from) >= blocks.indexOf(block))) {
                return "its body jumps backwards";
            }
        }
        return body.stream()
                        .anyMatch(value ->
                                value.op().isDivision() && !value.isSpeculatable() && !isAlwaysRun(value.block()))
                ? "it divides under a condition"
                : null;
    }

    /** Whether a load's bytes exist in every trip: they lie within an object, or the trip is sure to touch them. */
    private boolean cannotFault(Value load) {
        Aliasing aliasing = counted.nest().aliasing();
        int bytes = load.type().bytes();
        Evolution address = counted.evolution(load.operand(0));
        if (address == null) {
            return aliasing.isDereferenceable(load.operand(0), bytes);
        }
        return staysInObject(address, bytes)
                || body.stream()
                        .anyMatch(other -> other.isPlainAccess()
                                && isAlwaysRun(other.block())
                                && other.accessedType().bytes() >= bytes
                                && address.equals(counted.evolution(other.operand(0))));
    }

    private boolean staysInObject(Evolution address, int bytes) {
        long trips = address.isInvariant() ? 1 : counted.trips().constant().orElse(0);
        List<Polynomial.Term> terms = address.start().terms();
        if (!address.hasConstantStep()
                || !Stream.of(trips, address.stride(), address.offset()).allMatch(number -> number == number.intValue())
                || trips <= 0
                || terms.size() != 1) {
            return false;
        }
        Value base = terms.get(0).factors().get(0).value();
        long last = address.offset() + (trips - 1) * address.stride();
        return base.type() == Type.PTR
                && address.start().withoutConstant().equals(Polynomial.of(base))
                && Math.min(address.offset(), last) >= 0
                && counted.nest().aliasing().isDereferenceable(base, Math.max(address.offset(), last) + bytes);
    }
}
