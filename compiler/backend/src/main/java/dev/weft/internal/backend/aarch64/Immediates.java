package dev.weft.internal.backend.aarch64;

import java.util.ArrayList;
import java.util.List;

/** Which constants the instructions can hold, and how to build the others. */
final class Immediates {
    private static final int CHUNK = 16;
    private static final long CHUNK_MASK = 0xFFFF;

    private Immediates() {}

    /** Whether an addition, a subtraction or a comparison can hold it: twelve bits, perhaps shifted, of either sign. */
    static boolean isAddend(long value) {
        long magnitude = Math.abs(value);
        return (magnitude & ~0xFFFL) == 0 || (magnitude & ~0xFFF000L) == 0;
    }

    /** Whether a logical instruction can hold it: a rotated run of ones, repeated at a period that is a power of two. */
    static boolean isMask(long value, int width) {
        long pattern = width == Long.BYTES ? value : (value & 0xFFFF_FFFFL) * 0x1_0000_0001L;
        int runs = Long.bitCount(pattern ^ Long.rotateLeft(pattern, 1)) / 2;
        return Integer.bitCount(runs) == 1 && Long.rotateLeft(pattern, Long.SIZE / runs) == pattern;
    }

    /** Whether a load or store of so many bytes can hold an offset, scaled or unscaled. */
    static boolean isOffset(long offset, int bytes) {
        return isUnscaledOffset(offset) || (offset >= 0 && offset % bytes == 0 && offset / bytes < 4096);
    }

    static boolean isUnscaledOffset(long offset) {
        return offset >= -256 && offset < 256;
    }

    static boolean isPairOffset(long offset, int bytes) {
        return offset % bytes == 0 && offset / bytes >= -64 && offset / bytes < 64;
    }

    /** Whether {@code fmov} can make a number: four bits of fraction, and an exponent from -3 to 4. */
    static boolean isSmallFloat(double number) {
        int exponent = Math.getExponent(number);
        return exponent >= -3 && exponent <= 4 && Double.doubleToRawLongBits(number) << 16 == 0;
    }

    /** The instructions that put a constant in a register, given the names of its whole and of its low half. */
    static List<String> materialize(long value, String whole, String half) {
        int width = value >>> Integer.SIZE == 0 ? Integer.BYTES : Long.BYTES;
        String register = width == Long.BYTES ? whole : half;
        int bits = width * Byte.SIZE;
        long background = differing(value, -1, bits) < differing(value, 0, bits) ? -1L >>> (Long.SIZE - bits) : 0;
        if (differing(value, background, bits) <= 1 || isMask(value, width)) {
            return List.of("mov " + register + ", #" + value);
        }
        List<String> steps = new ArrayList<>();
        for (int shift = 0; shift < bits; shift += CHUNK) {
            long chunk = value >>> shift & CHUNK_MASK;
            if (chunk != (background & CHUNK_MASK)) {
                steps.add(
                        steps.isEmpty()
                                ? "mov " + register + ", #" + ((background & ~(CHUNK_MASK << shift)) | chunk << shift)
                                : "movk " + register + ", #" + chunk + ", lsl #" + shift);
            }
        }
        return steps;
    }

    /** How many instructions {@link #materialize} takes. */
    static int steps(long value) {
        return value >>> CHUNK == 0 ? 1 : materialize(value, "", "").size();
    }

    private static int differing(long value, long background, int bits) {
        int count = 0;
        for (int shift = 0; shift < bits; shift += CHUNK) {
            count += ((value ^ background) >>> shift & CHUNK_MASK) == 0 ? 0 : 1;
        }
        return count;
    }
}
