package dev.weft.internal.loop.vector;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** The masks of a {@link Part}: in which lanes a truth value holds, a block runs, or an edge is taken. */
final class PartMasks {
    private record Reach(Block block, Type lane) {}

    private final Part part;
    private final VectorBody body;
    private final Builder builder;
    private final Map<Reach, Value> reaching = new HashMap<>();

    PartMasks(Part part, VectorBody body) {
        this.part = part;
        this.body = body;
        builder = body.builder;
    }

    /** A truth value as a mask with lanes of some type. */
    Value of(Value truth, Type lane) {
        if (!body.plan.counted().loop().contains(truth)) {
            return body.splat(body.setup.emit(Op.SEXT, lane, truth));
        }
        return builder.resize(part.vector(truth), body.vectorOf(lane), true);
    }

    /** The lanes whose trips run a block. */
    Value reaching(Block block, Type lane) {
        Reach key = new Reach(block, lane);
        Value mask = reaching.get(key);
        if (mask == null) {
            mask = body.plan.conditions().isAlwaysRun(block)
                    ? body.splat(builder.constant(lane, -1))
                    : block.predecessors().stream()
                            .map(from -> taking(from, block, lane))
                            .reduce((one, other) -> builder.binary(Op.OR, one, other))
                            .orElseThrow();
            reaching.put(key, mask);
        }
        return mask;
    }

    /** The vector of a phi where paths join. */
    Value join(Value phi) {
        Type lane = phi.type() == Type.I1
                ? body.widestLane()
                : Type.integer(body.plan.width().laneOf(phi.type()).bits());
        Value result = null;
        for (Block from : phi.block().predecessors()) {
            Value incoming = phi.type() == Type.I1 ? of(phi.incoming(from), lane) : part.vector(phi.incoming(from));
            Value taken = result == null ? incoming : taking(from, phi.block(), lane);
            if (result == null) {
                result = incoming;
            } else {
                result = taken.is(Op.NOT)
                        ? builder.select(taken.operand(0), result, incoming)
                        : builder.select(taken, incoming, result);
            }
        }
        return Objects.requireNonNull(result);
    }

    private Value taking(Block from, Block to, Type lane) {
        if (!from.terminator().is(Op.BRANCH)) {
            return reaching(from, lane);
        }
        Value test = of(from.terminator().operand(0), lane);
        Value taken = from.successor(0) == to ? test : builder.unary(Op.NOT, test);
        return body.plan.conditions().isAlwaysRun(from) ? taken : builder.binary(Op.AND, reaching(from, lane), taken);
    }
}
