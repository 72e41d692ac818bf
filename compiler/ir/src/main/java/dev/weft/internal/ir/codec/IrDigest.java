package dev.weft.internal.ir.codec;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Sha256;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import java.io.ByteArrayOutputStream;
import java.security.MessageDigest;
import java.util.Collection;
import java.util.List;

/**
 * Hashes all that {@link IrEncoder} would write of a function, in one walk that builds no message. So a function whose
 * code is in the cache is never encoded.
 *
 * <p>Equal digests mean equal messages: all is hashed as numbers that end themselves, and every list follows its
 * length. The converse needs equal ids too, which the same source text always gives.
 */
public final class IrDigest {
    private static final int LONGEST_NUMBER = 10;

    private final Sink sink;
    private final byte[] buffer = new byte[1024];
    private final boolean[] hashedLeaves;
    private int length;
    private String lastAnchor = "";

    private interface Sink {
        void write(byte[] bytes, int offset, int length);
    }

    private IrDigest(Function function, Sink sink) {
        this.sink = sink;
        hashedLeaves = new boolean[function.valueLimit()];
    }

    public static byte[] of(Function function) {
        MessageDigest digest = Sha256.start();
        new IrDigest(function, digest::update).function(function);
        return digest.digest();
    }

    /** The bytes that the digest is of. To compare two of them is cheaper than to hash one. */
    public static byte[] content(Function function) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new IrDigest(function, bytes::write).function(function);
        return bytes.toByteArray();
    }

    private void function(Function function) {
        symbol(function.symbol()).signature(function.signature()).position(function.position());
        constants(function.attributes());
        number(function.labels().size());
        function.labels().forEach(this::text);
        function.parameters().forEach(this::operand);
        number(function.blocks().size());
        for (Block block : function.blocks()) {
            block(block);
        }
        sink.write(buffer, 0, length);
    }

    private void block(Block block) {
        number(block.id()).text(block.name()).text(block.label());
        edges(block.successors()).edges(block.predecessors()).number(block.size());
        for (Value instruction = block.first(); instruction != null; instruction = instruction.next()) {
            number(instruction.id()).value(instruction).number(instruction.operandCount());
            for (int i = 0; i < instruction.operandCount(); i++) {
                operand(instruction.operand(i));
            }
        }
    }

    private IrDigest edges(List<Block> blocks) {
        number(blocks.size());
        for (int i = 0; i < blocks.size(); i++) {
            number(blocks.get(i).id());
        }
        return this;
    }

    /** A leaf stands in no block, so it is hashed where it is first used. */
    private void operand(Value value) {
        boolean isNew = value.op().isLeaf() && !hashedLeaves[value.id()];
        number(value.id()).truth(isNew);
        if (isNew) {
            hashedLeaves[value.id()] = true;
            value(value);
        }
    }

    private IrDigest value(Value value) {
        constant(value.op()).constant(value.type()).number(value.immediate()).number(value.flags());
        text(value.name()).position(value.position());
        return switch (value.op().detail()) {
            case NONE -> this;
            case SYMBOL -> symbol(value.symbol());
            case ACCESS -> access(value.access());
            case SLOT -> number(value.slot().size()).number(value.slot().alignment());
            case PREDICATE -> constant(value.predicate());
            case SIGNATURE -> signature(value.signature());
            case CASES -> bytes(Details.encode(value.cases()).toByteArray());
            case ASSEMBLY -> bytes(Details.encode(value.assembly()).toByteArray());
            case LANES -> text(value.lanes().indexes().toString());
        };
    }

    private void position(Position position) {
        boolean moved = !position.anchor().equals(lastAnchor);
        number(position.line()).number(position.column()).truth(moved);
        if (moved) {
            lastAnchor = position.anchor();
            text(lastAnchor);
        }
    }

    private IrDigest symbol(Symbol symbol) {
        text(symbol.name()).constant(symbol.kind()).constant(symbol.linkage()).constant(symbol.visibility());
        constants(symbol.traits());
        return number(symbol.size()).number(symbol.alignment()).text(symbol.section());
    }

    private IrDigest access(Access access) {
        number(access.alignment()).truth(access.isVolatile()).constant(access.ordering());
        return text(access.type()).text(access.field()).number(access.region());
    }

    private IrDigest signature(Signature signature) {
        return pieces(signature.parameters()).pieces(signature.results()).truth(signature.variadic());
    }

    private IrDigest pieces(List<Signature.Piece> pieces) {
        number(pieces.size());
        for (Signature.Piece piece : pieces) {
            constant(piece.type()).constant(piece.extension()).constant(piece.place());
            number(piece.index()).number(piece.size()).number(piece.alignment()).truth(piece.restricted());
        }
        return this;
    }

    private void constants(Collection<? extends Enum<?>> constants) {
        number(constants.size());
        for (Enum<?> constant : constants) {
            constant(constant);
        }
    }

    @SuppressWarnings("EnumOrdinal") // Every key holds the compiler's build too.
    private IrDigest constant(Enum<?> constant) {
        return number(constant.ordinal());
    }

    private IrDigest truth(boolean truth) {
        return number(truth ? 1 : 0);
    }

    private IrDigest text(String text) {
        number(text.length());
        for (int i = 0; i < text.length(); i++) {
            number(text.charAt(i));
        }
        return this;
    }

    private IrDigest bytes(byte[] bytes) {
        number(bytes.length);
        for (byte each : bytes) {
            number(each & 0xff);
        }
        return this;
    }

    /** Seven bits to a byte, whose top bit says that more follow. */
    private IrDigest number(long number) {
        if (length > buffer.length - LONGEST_NUMBER) {
            sink.write(buffer, 0, length);
            length = 0;
        }
        long rest = number;
        while (rest >>> 7 != 0) {
            buffer[length++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        buffer[length++] = (byte) rest;
        return this;
    }
}
