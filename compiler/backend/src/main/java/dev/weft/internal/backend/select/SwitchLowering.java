package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.JumpTable;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.KnownBits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Lowers a switch. Neighbouring cases with one target form a range; dense runs of ranges become a jump table, and short
 * runs with one target a test of a bit in a mask. A balanced search tree then finds the right one of those clusters.
 */
final class SwitchLowering {
    private static final int FEWEST_TABLE_RANGES = 5;
    private static final int FEWEST_MASK_RANGES = 3;
    private static final int MOST_ENTRIES_PER_RANGE = 10;
    private static final int MOST_LINEAR_TESTS = 3;

    /** The values from low to high lead to the successor with this index. */
    private record Range(long low, long high, int successor) {}

    /** Ranges that one test tells apart from all other values. */
    private record Cluster(List<Range> ranges, boolean isTable) {
        long low() {
            return ranges.get(0).low;
        }

        long high() {
            return ranges.get(ranges.size() - 1).high;
        }
    }

    private final Selection code;
    private final Target target;
    private final Value instruction;
    private final Block block;
    private final int width;
    private final int selector;

    /** By successor: how often each of its ranges is taken. */
    private final double[] weights;

    SwitchLowering(Selection code, Value instruction) {
        this.code = code;
        this.target = code.target();
        this.instruction = instruction;
        this.block = instruction.block();
        Value tested = instruction.operand(0);
        width = Selection.width(tested.type());
        selector = isNarrow() ? code.extended(tested, false) : code.register(tested);
        weights = new double[block.successors().size()];
    }

    /** Narrow selectors are compared as unsigned numbers, which is how loads leave them. */
    private boolean isNarrow() {
        return instruction.operand(0).type().bits() < Integer.SIZE;
    }

    void lower() {
        List<Range> ranges = ranges();
        int[] counts = new int[weights.length];
        ranges.forEach(range -> counts[range.successor]++);
        Arrays.setAll(weights, i -> code.block().frequency() * code.probability(block, i) / Math.max(1, counts[i]));
        if (ranges.isEmpty()) {
            code.jump(successor(0));
        } else {
            search(clusters(ranges), weights[0]);
        }
    }

    private List<Range> ranges() {
        List<Range> single = new ArrayList<>();
        for (Cases.Case entry : instruction.cases().entries()) {
            long value = isNarrow() ? instruction.operand(0).type().unsigned(entry.value()) : entry.value();
            if (entry.successor() != 0) {
                single.add(new Range(value, value, entry.successor()));
            }
        }
        single.sort(Comparator.comparingLong(Range::low));
        List<Range> ranges = new ArrayList<>();
        for (Range next : single) {
            Range last = ranges.isEmpty() ? null : ranges.get(ranges.size() - 1);
            if (last != null && last.successor == next.successor && last.high + 1 == next.low) {
                ranges.set(ranges.size() - 1, new Range(last.low, next.high, next.successor));
            } else {
                ranges.add(next);
            }
        }
        return ranges;
    }

    private static List<Cluster> clusters(List<Range> ranges) {
        List<Cluster> clusters = new ArrayList<>();
        int start = 0;
        while (start < ranges.size()) {
            Range first = ranges.get(start);
            int inMask = 0;
            int inTable = 0;
            for (int count = 1; start + count <= ranges.size(); count++) {
                Range last = ranges.get(start + count - 1);
                long span = last.high - first.low;
                // Far too sparse by now: looking further would take quadratic time.
                if (span < 0 || span > 4L * MOST_ENTRIES_PER_RANGE * (count + Long.SIZE)) {
                    break;
                }
                inMask += inMask == count - 1 && span < Long.SIZE && last.successor == first.successor ? 1 : 0;
                inTable = span < (long) MOST_ENTRIES_PER_RANGE * count ? count : inTable;
            }
            boolean isTable = inTable >= FEWEST_TABLE_RANGES && inTable > inMask;
            int taken = isTable ? inTable : inMask >= FEWEST_MASK_RANGES ? inMask : 1;
            clusters.add(new Cluster(ranges.subList(start, start + taken), isTable));
            start += taken;
        }
        return clusters;
    }

    private double weight(List<Cluster> clusters) {
        double sum = 0;
        for (Cluster cluster : clusters) {
            for (Range range : cluster.ranges) {
                sum += weights[range.successor];
            }
        }
        return sum;
    }

    /** Ends the current block with a search among clusters, where the default is taken {@code misses} times. */
    private void search(List<Cluster> clusters, double misses) {
        if (clusters.size() > MOST_LINEAR_TESTS) {
            List<Cluster> lower = clusters.subList(0, clusters.size() / 2);
            List<Cluster> upper = clusters.subList(lower.size(), clusters.size());
            MachineBlock below = code.newBlock(weight(lower) + misses / 2);
            MachineBlock above = code.newBlock(weight(upper) + misses / 2);
            target.branchImmediate(
                    code, Condition.LESS, width, selector, upper.get(0).low());
            fork(below, below.frequency(), above);
            code.continueIn(below);
            search(lower, misses / 2);
            code.continueIn(above);
            search(upper, misses / 2);
            return;
        }
        for (int i = 0; i < clusters.size(); i++) {
            List<Cluster> rest = clusters.subList(i + 1, clusters.size());
            MachineBlock otherwise = rest.isEmpty() ? successor(0) : code.newBlock(weight(rest) + misses);
            test(clusters.get(i), otherwise, rest.isEmpty() && isImpossible());
            if (!rest.isEmpty()) {
                code.continueIn(otherwise);
            }
        }
    }

    private boolean isImpossible() {
        return block.successor(0).afterPhis().is(Op.UNREACHABLE);
    }

    private void test(Cluster cluster, MachineBlock otherwise, boolean certain) {
        double hits = weight(List.of(cluster));
        MachineBlock hit =
                cluster.ranges.size() == 1 ? successor(cluster.ranges.get(0).successor) : code.newBlock(hits);
        if (cluster.low() == cluster.high()) {
            target.branchImmediate(code, Condition.EQUAL, width, selector, cluster.low());
            fork(hit, hits, otherwise);
            return;
        }
        // A few more entries are cheaper than a subtraction.
        long origin = cluster.isTable && cluster.low() > 0 && cluster.low() < 4 ? 0 : cluster.low();
        int index = origin == 0 ? selector : target.arithmeticImmediate(code, Arithmetic.ADD, width, selector, -origin);
        if (certain || (origin == 0 && coversAll(cluster))) {
            code.jump(hit);
        } else {
            target.branchImmediate(code, Condition.BELOW_EQUAL, width, index, cluster.high() - origin);
            fork(hit, hits, otherwise);
        }
        if (cluster.ranges.size() > 1) {
            code.continueIn(hit);
            if (cluster.isTable) {
                jumpThroughTable(cluster, origin, index, otherwise);
            } else {
                testMask(cluster, index, otherwise);
            }
        }
    }

    /** Whether the selector cannot lie above a cluster, as an opcode that was masked out of a word cannot. */
    private boolean coversAll(Cluster cluster) {
        long greatest = KnownBits.of(instruction.operand(0)).unsignedMax();
        return greatest >= 0 && greatest <= cluster.high();
    }

    private void testMask(Cluster cluster, int index, MachineBlock otherwise) {
        long mask = 0;
        for (Range range : cluster.ranges) {
            mask |= (-1L >>> (Long.SIZE - 1 - (range.high - range.low))) << (range.low - cluster.low());
        }
        code.selector().branchOnBit(code.constant(mask), index);
        code.successors(successor(cluster.ranges.get(0).successor), otherwise, 0.5);
    }

    private void jumpThroughTable(Cluster cluster, long origin, int index, MachineBlock otherwise) {
        MachineBlock from = code.block();
        Map<MachineBlock, Integer> indexes = new HashMap<>();
        List<Integer> entries = new ArrayList<>();
        for (Range range : cluster.ranges) {
            while (entries.size() <= range.high - origin) {
                boolean isGap = entries.size() < range.low - origin;
                MachineBlock to = isGap ? otherwise : successor(range.successor);
                if (indexes.putIfAbsent(to, indexes.size()) == null) {
                    from.addSuccessor(to, isGap ? 0.01 : Math.min(1, weights[range.successor] / from.frequency()));
                }
                entries.add(indexes.get(to));
            }
        }
        int wide = width == Long.BYTES ? index : target.extend(code, index, Integer.SIZE, false);
        code.selector().jumpThroughTable(wide).detail(new JumpTable(entries));
    }

    private void fork(MachineBlock taken, double frequency, MachineBlock otherwise) {
        code.successors(
                taken,
                otherwise,
                Math.max(0.001, Math.min(0.999, frequency / code.block().frequency())));
    }

    private MachineBlock successor(int index) {
        return code.machineBlock(block.successor(index));
    }
}
