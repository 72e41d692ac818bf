package dev.weft.internal.c.lower;

import static dev.weft.internal.ir.Type.PTR;

import dev.weft.internal.c.abi.CallingConvention;
import dev.weft.internal.c.abi.Passing;
import dev.weft.internal.c.abi.Passing.Portion;
import dev.weft.internal.c.abi.Shapes;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Signature.Piece;
import dev.weft.internal.ir.Value;
import java.util.Collections;
import java.util.List;

/** Turns values into the pieces that the ABI passes, and back. Where pieces are not parts, it goes through memory. */
final class Marshalling {
    private final Memory memory;
    private final Shapes shapes;

    Marshalling(Memory memory, Shapes shapes) {
        this.memory = memory;
        this.shapes = shapes;
    }

    /** The pieces that a result adds before the parameters. */
    static List<Piece> hiddenParameters(Passing result) {
        return result.mode() == Passing.Mode.REFERENCE ? result.pieces() : List.of();
    }

    static List<Piece> results(Passing result, CallingConvention convention) {
        if (result.mode() == Passing.Mode.PIECES) {
            return result.pieces();
        }
        return convention.returnsResultAddress() ? List.of(Piece.of(PTR)) : List.of();
    }

    /** Adds the pieces of a value to a list. */
    void send(Type type, Value[] value, Passing passing, List<Value> pieces) {
        if (passing.mode() == Passing.Mode.REFERENCE) {
            pieces.add(memory.spill(type, value).base());
        } else if (passing.mode() == Passing.Mode.STACK_COPY) {
            pieces.add(memory.bytesOf(type, value).base());
        } else if (areParts(type, passing)) {
            Collections.addAll(pieces, value);
        } else if (!passing.portions().isEmpty()) {
            Place bytes = memory.bytesOf(type, value);
            for (Portion portion : passing.portions()) {
                pieces.add(memory.loadBytes(
                        bytes.plus(portion.offset()),
                        portion.size(),
                        portion.piece().type()));
            }
        }
    }

    /** The value that has come in pieces. */
    Value[] receive(Type type, Passing passing, List<Value> pieces) {
        if (type.isVoid() || areParts(type, passing)) {
            return pieces.toArray(new Value[0]);
        }
        Place place = memory.temporary(type);
        receiveInto(place, type, passing, pieces);
        return memory.load(place, type);
    }

    void receiveInto(Place place, Type type, Passing passing, List<Value> pieces) {
        if (areParts(type, passing)) {
            memory.store(place, type, pieces.toArray(new Value[0]));
            return;
        }
        for (int i = 0; i < pieces.size(); i++) {
            Portion portion = passing.portions().get(i);
            memory.storeBytes(place.plus(portion.offset()), portion.size(), pieces.get(i));
        }
    }

    private boolean areParts(Type type, Passing passing) {
        if (type.isStruct() || type.isVoid() || passing.portions().size() != shapes.partCount(type)) {
            return false;
        }
        for (Portion portion : passing.portions()) {
            if (portion.piece().type() != shapes.partType(type)) {
                return false;
            }
        }
        return true;
    }
}
