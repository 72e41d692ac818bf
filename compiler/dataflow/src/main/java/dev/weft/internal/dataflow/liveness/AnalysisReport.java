package dev.weft.internal.dataflow.liveness;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.analysis.Liveness;
import dev.weft.internal.ir.analysis.Loop;
import dev.weft.internal.ir.analysis.LoopForest;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.memory.SlotPromotion;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.v1.AnalyzedValue;
import dev.weft.v1.BlockAnalysis;
import dev.weft.v1.FunctionAnalysis;
import dev.weft.v1.InstructionAnalysis;
import dev.weft.v1.LiveSet;
import dev.weft.v1.LoopAnalysis;
import dev.weft.v1.RegisterBank;
import dev.weft.v1.RegisterPressure;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts a function's liveness, pressure, dominators and loops into a message, under the names that its text uses. */
public final class AnalysisReport {
    /** Bounds the size of one response, whose live sets grow with the square of a function's size. */
    public static final class Allowance {
        private static final int MAX_ENTRIES = 2_000_000;

        private long used;

        private void spend(int entries) {
            used += entries;
            if (used > MAX_ENTRIES) {
                throw new InvalidInputException("the live sets have more than " + MAX_ENTRIES
                        + " entries; ask for fewer units, or not for each instruction");
            }
        }
    }

    private final Liveness liveness;
    private final LoopForest loops;
    private final IrPrinter.Names names;
    private final Allowance allowance;
    /** The tracked values, each with its place in the order of definitions. */
    private final Map<Value, Integer> order = new LinkedHashMap<>();

    private AnalysisReport(Function function, Allowance allowance) {
        this.allowance = allowance;
        liveness = new Liveness(function);
        loops = new LoopForest(function);
        names = IrPrinter.names(function);
        Stream.concat(
                        function.parameters().stream(),
                        function.blocks().stream().flatMap(block -> block.instructions().stream()))
                .filter(Liveness::isTracked)
                .forEach(value -> order.put(value, order.size()));
    }

    /** Puts the function's scalar locals in SSA form, and analyzes it. */
    public static FunctionAnalysis of(Function function, boolean instructions, Allowance allowance) {
        List<Value> uninitialized = SlotPromotion.promote(function, function.slots());
        AnalysisReport report = new AnalysisReport(function, allowance);
        FunctionAnalysis.Builder message = FunctionAnalysis.newBuilder()
                .setName(function.name())
                .setText(IrPrinter.print(function))
                .setPeak(pressure(report.liveness.peak()))
                .addAllPossiblyUninitialized(variables(uninitialized));
        report.order.keySet().forEach(value -> message.addValues(report.value(value)));
        function.blocks().forEach(block -> message.addBlocks(report.block(block, instructions)));
        report.loops.loops().forEach(loop -> message.addLoops(report.loop(loop)));
        return message.build();
    }

    private AnalyzedValue.Builder value(Value value) {
        return AnalyzedValue.newBuilder()
                .setName(name(value))
                .setVariable(value.name())
                .setBank(
                        value.type().isGeneral()
                                ? RegisterBank.REGISTER_BANK_GENERAL
                                : RegisterBank.REGISTER_BANK_FLOATING);
    }

    private BlockAnalysis.Builder block(Block block, boolean instructions) {
        BlockAnalysis.Builder message = BlockAnalysis.newBuilder()
                .setName(name(block))
                .addAllPredecessors(names(block.predecessors()))
                .addAllSuccessors(names(block.successors()))
                .setImmediateDominator(name(loops.dominators().parent(block)))
                .setLoopDepth(loops.depth(block))
                .setLiveIn(liveSet(liveness.liveIn(block)))
                .setLiveOut(liveSet(liveness.liveOut(block)))
                .setPeak(pressure(liveness.peak(List.of(block))));
        return instructions
                ? message.addAllInstructions(instructions(block, message.getLiveIn(), message.getLiveOut()))
                : message;
    }

    private Deque<InstructionAnalysis> instructions(Block block, LiveSet liveIn, LiveSet liveOut) {
        Deque<InstructionAnalysis> messages = new ArrayDeque<>();
        Set<Value> live = new HashSet<>(liveness.liveOut(block));
        LiveSet after = liveOut;
        for (Value value = block.terminator(); value != null; value = value.previous()) {
            live.remove(value);
            Arrays.stream(value.operands()).filter(Liveness::isTracked).forEach(live::add);
            LiveSet before = value.is(Op.PHI) ? liveIn : liveSet(live);
            allowance.spend(before.getValuesCount() + after.getValuesCount());
            messages.addFirst(InstructionAnalysis.newBuilder()
                    .setOperation(value.op().toString())
                    .setResult(name(value))
                    .setPosition(value.position().toMessage())
                    .setBefore(before)
                    .setAfter(after)
                    .build());
            after = value.is(Op.PHI) ? after : before;
        }
        return messages;
    }

    private LoopAnalysis.Builder loop(Loop loop) {
        Loop parent = loop.parent();
        return LoopAnalysis.newBuilder()
                .setHeader(name(loop.header()))
                .addAllBlocks(names(loop.blocks()))
                .setParent(parent == null ? "" : name(parent.header()))
                .setDepth(loop.depth())
                .setPosition(loop.position().toMessage())
                .setPeak(pressure(liveness.peak(loop.blocks())));
    }

    private LiveSet liveSet(Collection<Value> live) {
        allowance.spend(live.size());
        return LiveSet.newBuilder()
                .addAllValues(live.stream()
                        .sorted(Comparator.comparing(value -> order.getOrDefault(value, 0)))
                        .map(this::name)
                        .toList())
                .addAllVariables(variables(live))
                .setPressure(pressure(Pressure.of(live)))
                .build();
    }

    private static List<String> variables(Collection<Value> values) {
        return values.stream()
                .map(Value::name)
                .filter(name -> !name.isEmpty())
                .distinct()
                .sorted()
                .toList();
    }

    private static RegisterPressure pressure(Pressure pressure) {
        return RegisterPressure.newBuilder()
                .setGeneral(pressure.general())
                .setFloating(pressure.floating())
                .build();
    }

    private String name(Value value) {
        return names.values().getOrDefault(value, "");
    }

    private String name(@Nullable Block block) {
        return block == null ? "" : names.blocks().getOrDefault(block, "");
    }

    private List<String> names(List<Block> blocks) {
        return blocks.stream().map(this::name).toList();
    }
}
