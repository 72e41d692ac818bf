package dev.weft.internal.backend.select;

import dev.weft.internal.backend.legalize.Legality;
import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.FrameSlot;
import dev.weft.internal.backend.machine.LabelledTargets;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.Target;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Walks a legalized function in reverse postorder, and builds its machine IR. It handles control flow, phis and the
 * stack itself, and gives the rest to the target's {@link InstructionSelector}.
 */
public final class SelectionDriver {
    private static final int STACK_ALIGNMENT = 16;
    private static final double UNLIKELY = 0.3;

    private final Selection code;
    private final InstructionSelector selector;
    private final CommonOpcodes opcodes;
    private final Target target;
    private final CallLowering calls;

    /** The result registers of the last call or inline assembly. */
    private int[] results = {};

    private SelectionDriver(Selection code, Legality legality) {
        this.code = code;
        this.selector = code.selector();
        this.opcodes = selector.opcodes;
        this.target = code.target();
        this.calls = new CallLowering(code, legality);
    }

    /** Fills an empty machine function. */
    public static <T extends Target & Legality> void run(
            Function source,
            MachineFunction function,
            T target,
            java.util.function.Function<Selection, InstructionSelector> patterns,
            PassContext context) {
        new SelectionDriver(new Selection(source, function, target, patterns, context), target).run();
    }

    private void run() {
        survey();
        code.at(code.source().position());
        calls.receiveParameters();
        for (Block block : code.order()) {
            code.enter(block, code.machineBlock(block));
            for (Value value : block) {
                code.begin(value);
                if (value.is(Op.CALL) && calls.isTailCall(value)) {
                    calls.tailCall(value);
                    break;
                }
                select(value);
                code.finish(value);
            }
        }
        MachineFunction function = code.function();
        function.removeUnreachableBlocks();
        for (Block block : code.order()) {
            connectPhis(block);
        }
        if (code.isAt(Level.O1)) {
            DeadInstructions.remove(function);
            IncrementPlacement.run(code);
        }
        code.known().removeNeedless(function, function.reversePostorder());
        selector.combine();
        DeadInstructions.remove(function);
    }

    /** Finds what the frame must be like, which some patterns depend on. */
    private void survey() {
        MachineFunction function = code.function();
        long alignment = STACK_ALIGNMENT;
        boolean framePointer = code.options().getKeepFramePointer() || !code.isAt(Level.O1);
        for (Block block : code.order()) {
            for (Value value : block) {
                switch (value.op()) {
                    case CALL -> calls.reserveArguments(value);
                    case ALLOCA, STACK_RESTORE -> {
                        function.set(MachineFunction.Property.DYNAMIC_STACK);
                        alignment = Math.max(alignment, value.immediate());
                        framePointer = true;
                    }
                    case FRAME_ADDRESS, RETURN_ADDRESS -> framePointer = true;
                    case VA_STACK -> code.setFrameAddress(value, Address.of(function.incomingArguments(), 0));
                    case VA_REGISTERS -> calls.saveArgumentsFor(value);
                    default -> {}
                }
            }
        }
        if (framePointer) {
            function.set(MachineFunction.Property.FRAME_POINTER);
        }
        if (function.has(MachineFunction.Property.DYNAMIC_STACK)) {
            FrameSlot outgoing = function.outgoingArguments();
            outgoing.growTo((outgoing.size() + alignment - 1) & -alignment);
        }
    }

    private void select(Value value) {
        if (code.isLeaf(value)) {
            return;
        }
        if (GuardedAccesses.isOne(value)) {
            GuardedAccesses.select(code, value);
            return;
        }
        switch (value.op()) {
            case PHI -> {
                int register = code.newRegister(value.type());
                code.block()
                        .phis()
                        .add(new MachineInstruction(Opcode.PHI, Selection.width(value.type())).def(register));
                code.bind(value, register);
            }
            case CALL -> bindResults(value, calls.call(value));
            case ASM -> bindResults(value, new AssemblyLowering(code, value).lower());
            case RESULT -> code.bind(value, results[(int) value.immediate()]);
            case TRUNC, SEXT, ZEXT, BITCAST -> code.bind(value, convert(value));
            case ALLOCA -> code.bind(value, allocate(value));
            case STACK_SAVE -> code.bind(value, read(opcodes.stack().read()));
            case STACK_RESTORE -> writeStackPointer(code.register(value.operand(0)), false);
            case FRAME_ADDRESS -> code.bind(value, read(opcodes.stack().frameAddress()));
            case RETURN_ADDRESS -> code.bind(value, read(opcodes.stack().returnAddress()));
            case THREAD_ADDRESS -> code.bind(value, threadAddress(value.symbol()));
            case TRAP -> code.emit(opcodes.trap(), 0);
            case STORE, MASKED_STORE, PREFETCH, FENCE -> selector.perform(value);
            default -> {
                if (value.op().isTerminator()) {
                    terminate(value);
                } else {
                    code.bind(value, match(value));
                }
            }
        }
    }

    private void bindResults(Value value, int[] registers) {
        results = registers;
        if (value.type().isValue()) {
            code.bind(value, registers[0]);
        }
    }

    private int match(Value value) {
        int result = selector.select(value);
        if (result == Register.NONE) {
            throw new UnsupportedException("the target has no instruction for '" + value.op() + "' on " + value.type());
        }
        return result;
    }

    private int read(Opcode opcode) {
        return code.integer(opcode, Long.BYTES);
    }

    private void writeStackPointer(int value, boolean probes) {
        code.emit(probes ? opcodes.stack().probe() : opcodes.stack().write(), Long.BYTES)
                .use(value);
    }

    private int threadAddress(Symbol symbol) {
        CommonOpcodes.ThreadLocals models = opcodes.threadLocals();
        Operand result = new Operand(code.newInteger());
        MachineInstruction instruction = code.isShared()
                ? code.emit(models.dynamic(), Long.BYTES)
                        .def(result.fixTo(models.result()))
                        .clobbers(models.clobbers())
                : code.emit(code.isInExecutable(symbol) ? models.localExec() : models.initialExec(), Long.BYTES)
                        .def(result);
        return instruction.symbol(code.function().reference(symbol)).defRegister(0);
    }

    private int convert(Value value) {
        Value source = value.operand(0);
        if (!value.type().isGeneral() || !source.type().isGeneral()) {
            return match(value);
        }
        return value.is(Op.SEXT) || value.is(Op.ZEXT)
                ? code.extended(source, value.is(Op.SEXT))
                : code.register(source);
    }

    /** The new bytes lie above the outgoing arguments, which stay at the stack pointer. */
    private int allocate(Value alloca) {
        int size = code.register(alloca.operand(0));
        int lowered = target.arithmetic(
                code, Arithmetic.SUBTRACT, Long.BYTES, read(opcodes.stack().read()), size);
        long alignment = Math.max(STACK_ALIGNMENT, alloca.immediate());
        int aligned = target.arithmeticImmediate(code, Arithmetic.AND, Long.BYTES, lowered, -alignment);
        writeStackPointer(aligned, code.options().getStackClashProtection());
        long outgoing = code.function().outgoingArguments().size();
        return outgoing == 0
                ? aligned
                : target.arithmeticImmediate(code, Arithmetic.ADD, Long.BYTES, aligned, outgoing);
    }

    private void terminate(Value value) {
        Block block = value.block();
        switch (value.op()) {
            case SWITCH -> {
                new SwitchLowering(code, value).lower();
                return;
            }
            case JUMP -> code.emit(Opcode.JUMP, 0);
            case BRANCH -> selector.branch(Comparison.ofTruth(value.operand(0), code));
            case RETURN -> calls.leave(value);
            case ASM_GOTO -> new AssemblyLowering(code, value).lower();
            case INDIRECT_JUMP ->
                code.emit(opcodes.jump(), Long.BYTES)
                        .use(code.register(value.operand(0)))
                        .detail(new LabelledTargets(
                                block.successors().stream().map(Block::label).toList()));
            default -> code.emit(Opcode.UNREACHABLE, 0);
        }
        for (int i = 0; i < block.successors().size(); i++) {
            code.block().addSuccessor(code.machineBlock(block.successor(i)), code.probability(block, i));
        }
    }

    private void connectPhis(Block block) {
        if (!block.hasPhis()) {
            return;
        }
        List<Value> phis = block.phis();
        MachineBlock merge = code.machineBlock(block);
        Map<Block, Integer> indexes = new HashMap<>();
        block.predecessors().forEach(predecessor -> indexes.put(predecessor, indexes.size()));
        for (MachineInstruction phi : merge.phis()) {
            phi.setUses(new Operand[merge.predecessors().size()]);
        }
        for (int edge = 0; edge < merge.predecessors().size(); edge++) {
            MachineBlock from = merge.predecessors().get(edge);
            Block source = Objects.requireNonNull(from.source());
            int index = Objects.requireNonNull(indexes.get(source));
            code.at(source.terminator().position());
            code.enter(source, from);
            for (int i = 0; i < phis.size(); i++) {
                Value incoming = phis.get(i).operand(index);
                if (code.block() == from && code.isLeaf(incoming) && !incoming.is(Op.UNDEF)) {
                    moveToEdge(from, merge);
                }
                merge.phis().get(i).uses()[edge] = new Operand(code.fresh(incoming));
            }
        }
    }

    /** Constants for an unlikely edge get a block of their own; for a likely one that would cost a jump. */
    private void moveToEdge(MachineBlock from, MachineBlock to) {
        int successor = from.successorIndex(to);
        if (from.probability(successor) < UNLIKELY) {
            code.continueIn(code.function().splitEdge(from, successor));
        }
    }
}
