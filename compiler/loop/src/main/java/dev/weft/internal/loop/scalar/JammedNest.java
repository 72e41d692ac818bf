package dev.weft.internal.loop.scalar;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Cloner;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Evolution;
import dev.weft.internal.ir.analysis.Polynomial;
import dev.weft.internal.loop.form.LeadingLoop;
import dev.weft.internal.loop.form.LoopNest;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Writes the body of a {@linkplain Jamming jammed} outer loop: the heads of several trips, one inner loop that does the
 * work of them all, and then their tails.
 */
final class JammedNest {
    private final NestPath path;
    private final LeadingLoop leading;
    private final Builder builder;

    /** One for each trip of the original outer loop. */
    private final List<Cloner> copies = new ArrayList<>();

    private JammedNest(NestPath path, LeadingLoop leading, int factor) {
        this.path = path;
        this.leading = leading;
        builder = Builder.atEnd(leading.header()).at(path.outer().loop().position());
        while (copies.size() < factor) {
            copies.add(new Cloner(builder.function(), builder.function()));
        }
    }

    static void write(NestPath path, LeadingLoop leading, int factor) {
        JammedNest nest = new JammedNest(path, leading, factor);
        nest.writeHeads();
        nest.writeInnerLoop();
        nest.writeTails();
    }

    private void writeHeads() {
        for (int trip = 0; trip < copies.size(); trip++) {
            Polynomial number = Polynomial.of(leading.done()).plus(trip);
            for (Map.Entry<Value, Evolution> counter : path.counters().entrySet()) {
                Value phi = counter.getKey();
                copies.get(trip).map(phi, counter.getValue().at(number).emit(builder, phi.type()));
            }
            copyInto(copies.get(trip), path.head());
        }
    }

    private void writeInnerLoop() {
        Block original = path.inner().loop().header();
        Set<Value> shared = path.shared();
        Block body = builder.function().newBlock();
        Block exit = builder.function().newBlock();
        builder.jump(body);
        builder.moveToEnd(body);
        for (Value value : original.instructions().subList(0, original.size() - 1)) {
            for (Cloner copy : copies) {
                if (shared.contains(value) && copy != copies.get(0)) {
                    copy.map(value, copies.get(0).get(value));
                } else if (value.is(Op.PHI)) {
                    copy.map(value, body.addPhi(value.type()).setName(value.name()));
                    copy.get(value).addOperand(copy.get(path.arriving(value)));
                } else {
                    insert(copy.copy(value));
                }
            }
        }
        Value end = original.terminator();
        boolean repeatsIfTrue = original.successor(0) == original;
        builder.at(end.position())
                .branch(copies.get(0).get(end.operand(0)), repeatsIfTrue ? body : exit, repeatsIfTrue ? exit : body)
                .setImmediate(end.immediate());
        for (Value phi : original.phis()) {
            for (Cloner copy : shared.contains(phi) ? copies.subList(0, 1) : copies) {
                copy.get(phi).addOperand(copy.get(phi.incoming(original)));
            }
        }
        builder.moveToEnd(exit);
    }

    private void writeTails() {
        Block latch = LoopNest.latch(path.outer().loop());
        List<Value> phis = path.totals();
        List<Value> tops = phis.stream()
                .map(phi -> leading.header().addPhi(phi.type()).setName(phi.name()))
                .toList();
        List<Value> carried = tops;
        for (Cloner copy : copies) {
            for (int i = 0; i < phis.size(); i++) {
                copy.map(phis.get(i), carried.get(i));
            }
            copyInto(copy, path.tail());
            carried = phis.stream().map(phi -> copy.get(phi.incoming(latch))).toList();
        }
        Map<Value, Value> starts = new HashMap<>();
        Map<Value, Value> nexts = new HashMap<>();
        for (int i = 0; i < phis.size(); i++) {
            starts.put(tops.get(i), leading.initial(phis.get(i)));
            nexts.put(tops.get(i), carried.get(i));
        }
        leading.finish(builder.block(), starts, nexts, copies.get(copies.size() - 1)::get);
    }

    private void copyInto(Cloner copy, List<Value> values) {
        for (Value value : values) {
            if (value.is(Op.PHI)) {
                copy.map(value, copy.get(path.arriving(value)));
            } else {
                insert(copy.copy(value));
            }
        }
    }

    private void insert(Value copy) {
        builder.at(copy.position()).insert(copy);
    }
}
