package dev.weft.internal.backend.regalloc;

import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Random functions in SSA form, with irreducible loops, high pressure and every kind of operand constraint. */
final class RandomMachineFunction {
    /** The kinds of register: an integer, a narrow float and a vector. */
    private static final int[] WIDTHS = {Long.BYTES, Long.BYTES, 16};

    private static final int RESERVED = 20;

    private final Random random;
    private final ToyTarget target;
    private final MachineFunction function = new MachineFunction("random");

    /** By block id, then kind: the register that each source variable is in at the block's end. */
    private final List<int[][]> variablesAtEnd = new ArrayList<>();

    private int[][] variables = new int[WIDTHS.length][];

    private RandomMachineFunction(long seed, ToyTarget target) {
        this.random = new Random(seed * 0x9E3779B97F4A7C15L);
        this.target = target;
    }

    static MachineFunction generate(long seed, ToyTarget target, int blocks) {
        RandomMachineFunction generator = new RandomMachineFunction(seed, target);
        generator.makeGraph(blocks);
        generator.function.blocks().forEach(generator::fill);
        generator.function.blocks().forEach(generator::completePhis);
        if (seed % 8 == 0) {
            generator.function.set(MachineFunction.Property.CALLS_RETURNS_TWICE);
        }
        return generator.function;
    }

    private void makeGraph(int count) {
        for (int i = 0; i < count; i++) {
            function.newBlock(Math.pow(8, random.nextInt(5) - 2));
        }
        for (int i = 0; i + 1 < count; i++) {
            MachineBlock block = function.blocks().get(i);
            block.addSuccessor(function.blocks().get(i + 1), 0.5);
            for (int extra = random.nextInt(3); extra > 0; extra--) {
                int index = Math.max(1, Math.min(count - 1, i + random.nextInt(9) - 4));
                if (!block.successors().contains(function.blocks().get(index))) {
                    block.addSuccessor(function.blocks().get(index), random.nextDouble());
                }
            }
        }
    }

    private void fill(MachineBlock block) {
        MachineBuilder code = new MachineBuilder(function, block);
        if (block.id() == 0) {
            start(code);
        } else {
            variables = Arrays.stream(variables).map(int[]::clone).toArray(int[][]::new);
            addPhis(block);
        }
        for (int count = random.nextInt(8); count > 0; count--) {
            addInstruction(code, random.nextInt(4) % WIDTHS.length);
        }
        if (block.successors().size() == 1 && random.nextBoolean()) {
            code.emit(Opcode.JUMP, 0);
        } else {
            MachineInstruction branch = code.emit(block.successors().isEmpty() ? ToyTarget.RETURN : ToyTarget.BRANCH, 0)
                    .use(read(0));
            if (random.nextInt(4) == 0) {
                branch.use(new Operand(read(0)).fixTo(1)).def(new Operand(fresh(0)).early());
            }
        }
        variablesAtEnd.add(variables);
    }

    private void start(MachineBuilder code) {
        MachineInstruction entry = code.emit(Opcode.ENTRY, 0);
        for (int kind = 0; kind < WIDTHS.length; kind++) {
            variables[kind] = new int[1 + random.nextInt(10)];
            for (int i = 0; i < variables[kind].length; i++) {
                variables[kind][i] = fresh(kind);
                if (i < 2 && kind < 2) {
                    entry.def(new Operand(variables[kind][i]).fixTo(physical(kind, i)));
                } else {
                    Opcode[] makers = {ToyTarget.CONSTANT, ToyTarget.COMPUTE, ToyTarget.COMPUTE, Opcode.UNDEFINED};
                    code.emit(makers[random.nextInt(makers.length)], WIDTHS[kind])
                            .def(variables[kind][i])
                            .immediate(i);
                }
            }
        }
    }

    /** Only even variables are ever reassigned, so the odd ones are live for long and need no phis. */
    private void addPhis(MachineBlock block) {
        for (int kind = 0; kind < WIDTHS.length && block.predecessors().size() > 1; kind++) {
            for (int i = 0; i < variables[kind].length; i += 2) {
                variables[kind][i] = fresh(kind);
                block.phis()
                        .add(new MachineInstruction(Opcode.PHI, kind)
                                .def(variables[kind][i])
                                .immediate(i));
            }
        }
    }

    private void completePhis(MachineBlock block) {
        for (MachineInstruction phi : block.phis()) {
            for (MachineBlock predecessor : block.predecessors()) {
                int[] choices = variablesAtEnd.get(predecessor.id())[phi.width()];
                phi.use(choices[random.nextInt(5) == 0 ? random.nextInt(choices.length) : (int) phi.immediate()]);
            }
        }
    }

    private void addInstruction(MachineBuilder code, int kind) {
        int result = fresh(kind);
        int width = WIDTHS[kind];
        switch (random.nextInt(11)) {
            case 0 -> code.define(result, ToyTarget.CONSTANT, width).immediate(random.nextInt(4));
            case 1 ->
                code.define(result, Opcode.COPY, width, kind == 0 && random.nextInt(4) == 0 ? RESERVED : read(kind));
            case 2, 3, 4 -> code.define(result, ToyTarget.ADD, width, read(kind), read(kind));
            case 5 ->
                code.emit(ToyTarget.CALL, 0)
                        .def(new Operand(result).fixTo(physical(kind, 0)))
                        .def(new Operand(fresh(kind)).fixTo(physical(kind, 1)))
                        .use(new Operand(read(kind)).fixTo(physical(kind, 0)))
                        .use(new Operand(read(kind)).fixTo(physical(kind, 1)))
                        .use(read(0))
                        .clobbers(target.file.callerSaved());
            case 6 ->
                code.emit(ToyTarget.COMPUTE, width)
                        .def(new Operand(result).early())
                        .use(read(kind))
                        .use(read(kind));
            case 7 ->
                code.emit(ToyTarget.COMPUTE, width)
                        .def(new Operand(result).tieTo(0))
                        .use(read(kind))
                        .use(new Operand(read(0)).fixTo(1));
            case 8 ->
                code.emit(ToyTarget.COMPUTE, width)
                        .def(new Operand(result).fixTo(physical(kind, 0)).tieTo(0))
                        .use(read(kind))
                        .use(read(kind))
                        .earlyClobbers(1L << physical(kind, 2));
            default -> code.define(result, ToyTarget.COMPUTE, width, read(kind), read(0));
        }
        variables[kind][random.nextInt(variables[kind].length) & ~1] = result;
    }

    private int read(int kind) {
        return variables[kind][random.nextInt(variables[kind].length)];
    }

    private int fresh(int kind) {
        return function.newRegister(kind == 0 ? Bank.INTEGER : Bank.FLOAT, WIDTHS[kind]);
    }

    private static int physical(int kind, int number) {
        return Register.physical(kind == 0 ? Bank.INTEGER : Bank.FLOAT, number);
    }
}
