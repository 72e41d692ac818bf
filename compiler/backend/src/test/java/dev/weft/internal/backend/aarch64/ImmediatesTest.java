package dev.weft.internal.backend.aarch64;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImmediatesTest {
    @Test
    void masksAreExactlyTheRepeatedRunsOfOnes() {
        Set<Long> masks = new HashSet<>();
        for (int period = 2; period <= Long.SIZE; period *= 2) {
            for (int ones = 1; ones < period; ones++) {
                long pattern = 0;
                for (int at = 0; at < Long.SIZE; at += period) {
                    pattern |= ((1L << ones) - 1) << at;
                }
                for (int rotation = 0; rotation < period; rotation++) {
                    masks.add(Long.rotateLeft(pattern, rotation));
                }
            }
        }
        assertEquals(5334, masks.size());
        for (long mask : masks) {
            assertTrue(Immediates.isMask(mask, Long.BYTES));
            for (int bit = 0; bit < Long.SIZE; bit++) {
                long neighbour = mask ^ 1L << bit;
                assertEquals(masks.contains(neighbour), Immediates.isMask(neighbour, Long.BYTES));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"0, 1", "-1, 1", "4294967294, 1", "65537, 1", "65538, 2", "-65539, 2", "81985529216486895, 4"})
    void constantsTakeFewInstructions(long value, int steps) {
        assertEquals(steps, Immediates.steps(value));
    }
}
