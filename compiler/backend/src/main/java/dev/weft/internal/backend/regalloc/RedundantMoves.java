package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.target.RegisterFile;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Removes the moves and constants that put into an integer register what it holds already. The allocator makes them
 * because it knows a value in one place at a time: a parameter goes to a saved register, and is then passed on in the
 * one that it came in.
 *
 * <p>This is value numbering of the physical registers, in one pass in reverse postorder. A block keeps the numbers on
 * which all its predecessors agree, and a loop's header keeps none.
 */
public final class RedundantMoves {
    private static final int UNKNOWN = 0;

    /** All that determines the result of a rematerializable instruction. */
    private record Constant(
            Opcode opcode,
            int width,
            long immediate,
            @Nullable Address address,
            @Nullable String symbol) {}

    private final long tracked;
    private final Map<Constant, Integer> constants = new HashMap<>();
    private int lastNumber;

    private RedundantMoves(RegisterFile registers) {
        tracked = registers.allocatable() & Bank.INTEGER.mask();
    }

    public static void run(MachineFunction function, RegisterFile registers) {
        RedundantMoves pass = new RedundantMoves(registers);
        int[][] atExit = new int[function.blockIdLimit()][];
        for (MachineBlock block : function.reversePostorder()) {
            int[] numbers = atEntry(block, atExit);
            block.instructions().removeIf(instruction -> pass.follow(instruction, numbers));
            atExit[block.id()] = numbers;
        }
    }

    private static int[] atEntry(MachineBlock block, int[][] atExit) {
        List<MachineBlock> predecessors = block.predecessors();
        int[] numbers = new int[Register.BANK_SIZE];
        for (int i = 0; i < predecessors.size(); i++) {
            int[] arriving = atExit[predecessors.get(i).id()];
            for (int register = 0; register < numbers.length; register++) {
                boolean agrees = arriving != null && (i == 0 || arriving[register] == numbers[register]);
                numbers[register] = agrees ? arriving[register] : UNKNOWN;
            }
        }
        return numbers;
    }

    /** Updates the numbers, and says whether the instruction is redundant. */
    private boolean follow(MachineInstruction instruction, int[] numbers) {
        int number = instruction.defs().length == 1 && isTracked(instruction.defRegister(0))
                ? numberOf(instruction, numbers)
                : UNKNOWN;
        if (number != UNKNOWN) {
            boolean redundant = numbers[instruction.defRegister(0)] == number;
            numbers[instruction.defRegister(0)] = number;
            return redundant;
        }
        if (instruction.is(Trait.BARRIER)) {
            // It may move the stack pointer, and with it an address in the frame.
            Arrays.fill(numbers, UNKNOWN);
        }
        for (long rest = instruction.physicalWrites() & tracked; rest != 0; rest &= rest - 1) {
            numbers[Long.numberOfTrailingZeros(rest)] = ++lastNumber;
        }
        return false;
    }

    private int numberOf(MachineInstruction instruction, int[] numbers) {
        if (instruction.is(Trait.MOVE) && isTracked(instruction.useRegister(0))) {
            int source = instruction.useRegister(0);
            numbers[source] = numbers[source] == UNKNOWN ? ++lastNumber : numbers[source];
            return numbers[source];
        }
        if (!instruction.isRematerializable() || instruction.opcode() == Opcode.UNDEFINED) {
            return UNKNOWN;
        }
        Constant constant = new Constant(
                instruction.opcode(),
                instruction.width(),
                instruction.immediate(),
                instruction.address(),
                instruction.symbol());
        return constants.computeIfAbsent(constant, absent -> ++lastNumber);
    }

    private boolean isTracked(int register) {
        return (tracked >>> register & 1) != 0;
    }
}
