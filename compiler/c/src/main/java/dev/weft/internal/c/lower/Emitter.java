package dev.weft.internal.c.lower;

import dev.weft.internal.c.lex.Locations;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.v1.Anchor;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * The place in a function at which instructions are being added, and the source position that they get.
 *
 * <p>There is always an open block. After a jump it is one that nothing leads to, which is dropped at the end.
 */
final class Emitter {
    /** Gathers the values with which several paths arrive at one block. */
    final class Join {
        private final Block block = newBlock();
        private final List<Value[]> arrivals = new ArrayList<>();

        /** Ends the current block with a jump to the join. */
        void arrive(Value... parts) {
            arrivals.add(parts);
            ir.jump(block);
        }

        /** Goes on after the join, with the value of whichever path was taken. */
        Value[] resume() {
            start(block);
            Value[] merged = new Value[arrivals.get(0).length];
            for (int i = 0; i < merged.length; i++) {
                merged[i] = block.addPhi(arrivals.get(0)[i].type());
                for (Value[] arrival : arrivals) {
                    merged[i].addOperand(arrival[i]);
                }
            }
            return merged;
        }
    }

    final Builder ir;
    private final Function function;
    private final Locations locations;
    private final Module module;

    /** By file: a body may be spread over several, through {@code #include} or {@code #line}. */
    private final Map<String, Anchor> anchors = new HashMap<>();

    private int location = Locations.NONE;

    Emitter(Function function, Lowering file, int start) {
        this.function = function;
        this.ir = Builder.atEnd(function.entry());
        this.locations = file.locations;
        this.module = file.module;
        at(start);
        function.setPosition(ir.position());
    }

    /** Gives the next instructions the position of a source location. */
    void at(int newLocation) {
        if (newLocation != location && newLocation != Locations.NONE) {
            location = newLocation;
            Anchor anchor = anchors.get(locations.file(location));
            anchor = anchor == null ? newAnchor() : anchor;
            int line = locations.line(location) - anchor.getLine();
            ir.at(new Position(anchor.getName(), line, locations.column(location)));
        }
    }

    int location() {
        return location;
    }

    Block newBlock() {
        return function.newBlock();
    }

    Join newJoin() {
        return new Join();
    }

    /** Goes on in a block; the current one has been ended. */
    void start(Block block) {
        ir.moveToEnd(block);
    }

    /** Lets the current block fall into another, and goes on there. */
    void enter(Block block) {
        ir.jump(block);
        start(block);
    }

    /** Goes on where nothing leads; the current block has been ended. */
    void startUnreachable() {
        start(newBlock());
    }

    void unreachable() {
        ir.unreachable();
        startUnreachable();
    }

    /** Ends the block with a branch; {@code chance} is that of the first way in percent, or 0. */
    void branch(Value condition, Block ifTrue, Block ifFalse, int chance) {
        if (condition.isConstant() || ifTrue == ifFalse) {
            ir.jump(condition.isConstant(0) ? ifFalse : ifTrue);
        } else {
            ir.branch(condition, ifTrue, ifFalse).setImmediate(chance);
        }
    }

    /** The value of one of two pieces of code, of which only the chosen one runs. */
    Value[] choose(Value condition, int chance, Supplier<Value[]> ifTrue, Supplier<Value[]> ifFalse) {
        Block first = newBlock();
        Block second = newBlock();
        branch(condition, first, second, chance);
        Join join = new Join();
        start(first);
        join.arrive(ifTrue.get());
        start(second);
        join.arrive(ifFalse.get());
        return join.resume();
    }

    Value word(long value) {
        return ir.constant(Type.I64, value);
    }

    Value compare(Predicate predicate, Value left, long right) {
        return ir.compare(predicate, left, ir.constant(left.type(), right));
    }

    /** The same bits as another type; the value itself if it has that type. */
    Value reinterpret(Value value, Type type) {
        return value.type() == type ? value : ir.emit(Op.BITCAST, type, value);
    }

    /** An integer shifted by a constant; itself for 0. */
    Value shift(Op op, Value value, int count) {
        return count == 0 ? value : ir.binary(op, value, count);
    }

    Value address(Symbol symbol) {
        return symbol.kind() == Symbol.Kind.THREAD_LOCAL
                ? ir.emit(Op.THREAD_ADDRESS, Type.PTR).setDetail(symbol)
                : function.address(symbol);
    }

    static Value[] parts(Value... parts) {
        return parts;
    }

    private Anchor newAnchor() {
        Anchor anchor = Anchor.newBuilder()
                .setName(anchors.isEmpty() ? function.name() : function.name() + ".file" + anchors.size())
                .setFile(locations.file(location))
                .setLine(locations.line(location))
                .build();
        anchors.put(locations.file(location), anchor);
        module.add(anchor);
        return anchor;
    }
}
