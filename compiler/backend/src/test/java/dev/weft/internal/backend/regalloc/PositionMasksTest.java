package dev.weft.internal.backend.regalloc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PositionMasksTest {
    private static final int LENGTH = 9000;

    @Test
    void summariesAgreeWithAPlainArray() {
        Random random = new Random(1);
        PositionMasks masks = new PositionMasks(LENGTH);
        long[] plain = new long[LENGTH];
        for (int step = 0; step < 6000; step++) {
            int from = random.nextInt(LENGTH);
            int to = Math.min(LENGTH, from + random.nextInt(1 << random.nextInt(14)));
            long register = 1L << random.nextInt(20);
            assertEquals(Arrays.stream(plain, from, to).reduce(0, (one, other) -> one | other), masks.union(from, to));
            int first = IntStream.range(from, to)
                    .filter(position -> (plain[position] & register) != 0)
                    .findFirst()
                    .orElse(to);
            assertEquals(first, masks.next(from, to, register));
            boolean adds = random.nextInt(3) == 0;
            if (adds) {
                masks.add(from, to, register);
            } else {
                masks.remove(from, to, register);
            }
            for (int position = from; position < to; position++) {
                plain[position] = adds ? plain[position] | register : plain[position] & ~register;
            }
        }
    }
}
