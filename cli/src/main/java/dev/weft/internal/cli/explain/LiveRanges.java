package dev.weft.internal.cli.explain;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.internal.ir.text.IrPrinter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Where each value of a snapshot is live, in lines of its text. A value is live at an instruction's line if it may be
 * read after that instruction, and at a label's if it is live into the block.
 *
 * @param pass the snapshot's index among the passes
 */
record LiveRanges(int pass, List<Range> ranges) {
    /** The spans are pairs of a first line and the line after the last, ascending. */
    record Range(String name, boolean floating, List<Integer> spans) {}

    static LiveRanges of(int pass, String declarations, String text) {
        Function function = IrParser.parse("snapshot", declarations + text)
                .functions()
                .iterator()
                .next();
        Liveness liveness = new Liveness(function);
        Map<Value, String> names = IrPrinter.names(function).values();
        Map<Value, Range> ranges = new LinkedHashMap<>();
        // The header and the slots come before the first label, and a brace after the last instruction.
        int label = (int) text.lines().count() - 1;
        for (Block block : function.blocks()) {
            label -= block.size() + 1;
        }
        for (Block block : function.blocks()) {
            spansIn(function, block, label, liveness).forEach((value, span) -> {
                Range range = ranges.computeIfAbsent(
                        value,
                        key -> new Range(
                                names.getOrDefault(key, ""), !key.type().isGeneral(), new ArrayList<>()));
                extend(range.spans(), span[0], span[1]);
            });
            label += block.size() + 1;
        }
        return new LiveRanges(pass, List.copyOf(ranges.values()));
    }

    private static Map<Value, int[]> spansIn(Function function, Block block, int label, Liveness liveness) {
        Map<Value, int[]> spans = new LinkedHashMap<>();
        liveness.liveIn(block).forEach(value -> spans.put(value, new int[] {label, label}));
        if (block == function.entry()) {
            function.parameters().forEach(value -> spans.put(value, new int[] {label, label}));
        }
        int line = label;
        for (Value instruction : block) {
            line++;
            for (Value operand : instruction.operands()) {
                int[] span = spans.get(operand);
                if (span != null && !instruction.is(Op.PHI)) {
                    span[1] = line;
                }
            }
            if (Liveness.isTracked(instruction)) {
                spans.put(instruction, new int[] {line, line});
            }
        }
        for (Value value : liveness.liveOut(block)) {
            Objects.requireNonNull(spans.get(value))[1] = line + 1;
        }
        spans.values().removeIf(span -> span[0] == span[1]);
        return spans;
    }

    private static void extend(List<Integer> spans, int from, int to) {
        if (!spans.isEmpty() && spans.get(spans.size() - 1) == from) {
            spans.set(spans.size() - 1, to);
        } else {
            spans.add(from);
            spans.add(to);
        }
    }
}
