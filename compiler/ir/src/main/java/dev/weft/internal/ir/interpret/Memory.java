package dev.weft.internal.ir.interpret;

import dev.weft.internal.ir.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Objects at addresses far apart. Every access must lie within one, so a stray speculated load is caught. */
final class Memory {
    private static final long SPACING = 1L << 24;

    private final List<byte[]> objects = new ArrayList<>();

    long allocate(long size) {
        if (size < 0 || size > SPACING / 2) {
            throw new Trap("an object of " + size + " bytes is too large to interpret");
        }
        objects.add(new byte[(int) size]);
        return objects.size() * SPACING;
    }

    byte[] read(long address, long size) {
        int offset = (int) (address % SPACING);
        return Arrays.copyOfRange(object(address, size), offset, offset + (int) size);
    }

    void write(long address, byte[] bytes) {
        System.arraycopy(bytes, 0, object(address, bytes.length), (int) (address % SPACING), bytes.length);
    }

    void copy(long to, long from, long size) {
        if (size != 0) {
            write(to, read(from, size));
        }
    }

    long stringLength(long address) {
        long length = 0;
        while (read(address + length, 1)[0] != 0) {
            length++;
        }
        return length;
    }

    void fill(long address, long size, byte value) {
        int offset = (int) (address % SPACING);
        Arrays.fill(object(address, size), offset, offset + (int) size, value);
    }

    /** The lanes of a value, from its bytes in little-endian order. */
    static long[] lanes(Type type, byte[] bytes) {
        Type lane = type.element().hasConstants() ? type.element() : Type.I64;
        long[] lanes = new long[bytes.length / lane.bytes()];
        for (int i = bytes.length - 1; i >= 0; i--) {
            lanes[i / lane.bytes()] = lanes[i / lane.bytes()] << 8 | (bytes[i] & 0xff);
        }
        Arrays.setAll(lanes, i -> lane.wrap(lanes[i]));
        return lanes;
    }

    static byte[] bytes(Type type, long... lanes) {
        byte[] bytes = new byte[type.bytes()];
        int width = bytes.length / lanes.length;
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (lanes[i / width] >> (i % width * 8));
        }
        return bytes;
    }

    private byte[] object(long address, long size) {
        long index = address / SPACING - 1;
        if (index < 0
                || index >= objects.size()
                || size < 0
                || size > objects.get((int) index).length - address % SPACING) {
            throw new Trap(
                    "an access of " + size + " bytes at 0x" + Long.toHexString(address) + " is outside every object");
        }
        return objects.get((int) index);
    }
}
