package dev.weft.internal.ir.unit;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * What a freshly lowered function would bring into a caller. Its size leaves out what SSA construction and instruction
 * selection will remove: accesses to scalar locals, jumps, constant offsets, and code behind a constant condition.
 */
final class InliningCost {
    /** A direct call that can be reached. It is cold if it says so, or if the path ends right after it. */
    record Site(Value call, boolean cold) {}

    final List<Site> sites = new ArrayList<>();
    /** The estimated number of machine instructions, those of the bodies that it inlines included. */
    int size;
    /** The bytes of its arrays and structs, likewise. */
    long frameBytes;

    boolean hasLoop;
    /** Whether a copy of the body would mean something else. */
    boolean isUncopyable;
    /** Whether it looks at or grows its frame, which only a demand to inline it overrides. */
    boolean usesFrame;

    private final int[] decisionsByParameter;

    InliningCost(Function function) {
        decisionsByParameter = new int[function.parameters().size()];
        isUncopyable = !function.labels().isEmpty();
        BitSet reached = new BitSet();
        reached.set(function.entry().id());
        BitSet passed = new BitSet();
        for (Block block : function.reversePostorder()) {
            passed.set(block.id());
            if (reached.get(block.id())) {
                block.forEach(this::count);
                for (Block successor : takenSuccessors(block)) {
                    reached.set(successor.id());
                    hasLoop |= passed.get(successor.id());
                }
            } else {
                // In a cycle with several entries such a block may still run, so its obstacles count.
                block.forEach(this::noteObstacle);
            }
        }
        for (Value slot : function.slots()) {
            frameBytes += slot.slot().size() > 16 ? slot.slot().size() : 0;
        }
        for (int i = 0; i < decisionsByParameter.length; i++) {
            decisionsByParameter[i] = decisions(function.parameters().get(i), 4);
        }
    }

    /** About how many instructions go when a parameter is constant. */
    int savingIfConstant(int parameter) {
        return decisionsByParameter[parameter];
    }

    private static List<Block> takenSuccessors(Block block) {
        Value terminator = block.terminator();
        if (terminator.is(Op.BRANCH) && terminator.operand(0).isConstant()) {
            return List.of(block.successor(terminator.operand(0).isConstant(0) ? 1 : 0));
        }
        return block.successors();
    }

    private void count(Value instruction) {
        noteObstacle(instruction);
        size += weight(instruction);
        if (instruction.callee() != null) {
            sites.add(new Site(
                    instruction,
                    instruction.has(Flag.COLD)
                            || instruction.block().terminator().is(Op.UNREACHABLE)));
        }
    }

    private void noteObstacle(Value instruction) {
        switch (instruction.op()) {
            case VA_REGISTERS, VA_STACK, INDIRECT_JUMP -> isUncopyable = true;
            case ALLOCA, FRAME_ADDRESS, RETURN_ADDRESS -> usesFrame = true;
            default -> isUncopyable |= instruction.has(Flag.RETURNS_TWICE);
        }
    }

    static int weight(Value instruction) {
        return switch (instruction.op()) {
            case LOAD, STORE -> instruction.operand(0).is(Op.SLOT) ? 0 : 1;
            case JUMP, RETURN, UNREACHABLE, PHI, RESULT, BITCAST, TRUNC, ZEXT, SEXT, PTRADD -> 0;
            case CALL -> 1 + instruction.operandCount();
            case MEMCPY, MEMSET, ASM -> 4;
            case SWITCH -> 2 + instruction.block().successors().size();
            default -> instruction.operandCount() > 0 && instruction.operand(0).isConstant() ? 0 : 1;
        };
    }

    /** Weighs the uses of a value that a constant would settle, following it through the local that holds it. */
    private static int decisions(Value value, int depth) {
        int saving = 0;
        for (int i = 0; i < Math.min(value.userCount(), 16) && depth > 0; i++) {
            Value user = value.user(i);
            saving += switch (user.op()) {
                case STORE ->
                    user.operand(0).is(Op.SLOT) && value.is(Op.PARAM) ? decisions(user.operand(0), depth - 1) : 0;
                case LOAD -> value.is(Op.SLOT) ? decisions(user, depth - 1) : 0;
                case ZEXT, SEXT, TRUNC, AND -> decisions(user, depth - 1);
                case ICMP -> user.operand(1).isConstant() ? 5 : 0;
                case SWITCH -> 3 * user.block().successors().size();
                case SDIV, UDIV, SREM, UREM -> user.operand(1) == value ? 10 : 0;
                case CALL -> user.operand(0) == value ? 20 : 0;
                case MEMCPY, MEMSET -> user.operand(2) == value ? 10 : 0;
                default -> 0;
            };
        }
        return saving;
    }
}
