package dev.weft.internal.backend.modulo;

import dev.weft.internal.backend.machine.Address;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineBuilder;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.modulo.Inductions.Affine;
import dev.weft.internal.backend.modulo.Inductions.Induction;
import dev.weft.internal.backend.modulo.LoopBody.Carried;
import dev.weft.internal.backend.modulo.LoopBody.Producer;
import dev.weft.internal.backend.target.Arithmetic;
import dev.weft.internal.backend.target.Target;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Writes the prologue, kernel and epilogue of a pipeline in SSA form.
 *
 * <p>It writes the shortest run there is: with S stages, passes 0 to S - 2 are the prologue, pass S - 1 is the kernel, and
 * the rest the epilogue, each with the stages that have a group to work on. Every register of the loop gets a new one for
 * each iteration. Wherever kernel or epilogue read a value from before the kernel, they read a phi instead, which on the
 * back edge takes the same register's value one group later. That is all it takes to make the one pass a loop.
 */
final class PipelineWriter {
    private record Instance(int register, int iteration) {}

    private final MachineFunction function;
    private final Target target;
    private final Kernel kernel;
    private final KernelGraph graph;
    private final LoopBody body;
    private final MachineBuilder prologue;
    private final MachineBuilder steady;
    private final MachineBuilder epilogue;
    private final int kernelPass;
    private final Map<Instance, Integer> registers = new HashMap<>();
    private final Map<Instance, Integer> phis = new HashMap<>();
    private final Deque<Instance> openPhis = new ArrayDeque<>();
    private final List<MachineInstruction> phiInstructions = new ArrayList<>();

    /** By induction variable: the register that holds it now, and how far that is from its initial value. */
    private final int[] variable;

    private final long[] advanced;
    private final MachineInstruction[] variablePhis;
    private final InductionLeads leads;

    /** The registers of the constants that the kernel adds, but that no instruction can hold. */
    private final Map<Long, Integer> addends = new HashMap<>();

    private int branchOperand = Register.NONE;

    PipelineWriter(
            MachineFunction function,
            Target target,
            Kernel kernel,
            MachineBlock before,
            MachineBlock loop,
            MachineBlock after) {
        this.function = function;
        this.target = target;
        this.kernel = kernel;
        graph = kernel.graph();
        body = graph.body();
        prologue = new MachineBuilder(function, before);
        steady = new MachineBuilder(function, loop);
        epilogue = new MachineBuilder(function, after);
        kernelPass = kernel.stages() - 1;
        variable = inductions().stream().mapToInt(Induction::initial).toArray();
        leads = new InductionLeads(target, kernel);
        advanced = new long[variable.length];
        variablePhis = new MachineInstruction[variable.length];
    }

    private List<Induction> inductions() {
        return graph.variables();
    }

    /** Writes all but the terminators. The kernel's predecessors must become the prologue, then itself. */
    void write() {
        for (int pass = 0; pass <= 2 * kernelPass; pass++) {
            if (pass == kernelPass) {
                inductions().forEach(this::enterKernel);
            }
            for (int node : kernel.order()) {
                int group = pass - kernel.stage()[node];
                if (node < graph.operationCount() && group >= 0 && group <= kernelPass) {
                    writeOperation(graph.operation(node), group * graph.unroll() + graph.iteration(node), pass);
                } else if (pass == kernelPass && node >= graph.operationCount() && node != graph.branch()) {
                    increment(inductions().get(node - graph.operationCount()));
                }
            }
        }
    }

    /** Gives the countdown its initial value, before anything is written. */
    void startCountdown(int register) {
        variable[body.loop().branchVariable().number()] = register;
    }

    /** What the kernel's branch tests: the countdown, or else {@link #lastTested}. */
    int branchOperand() {
        return branchOperand;
    }

    /** In the epilogue: the value that the original loop's branch tested in the last iteration that has begun. */
    int lastTested() {
        Affine tested = body.loop().control().tested();
        return body.loop().hasCountdown() ? materialize(epilogue, tested, kernel.leastTrips() - 1) : branchOperand;
    }

    /** A register of the original loop at the end of the epilogue: in the last iteration, or for a phi in the next. */
    int finalValue(int register, boolean inNextIteration) {
        int iteration = kernel.leastTrips() - (inNextIteration ? 0 : 1);
        Affine affine = body.affine(register);
        return affine != null ? materialize(epilogue, affine, iteration) : read(register, iteration, kernelPass + 1);
    }

    /** Gives the kernel's phis their values on the back edge, which may call for more phis. Comes last. */
    void closePhis() {
        for (int i = 0; !openPhis.isEmpty(); i++) {
            Instance instance = openPhis.remove();
            int next = read(instance.register(), instance.iteration() + graph.unroll(), kernelPass);
            phiInstructions.get(i).use(next);
        }
    }

    private void enterKernel(Induction induction) {
        int number = induction.number();
        Affine start = new Affine(induction, leads.of(induction));
        int entering = materialize(prologue, start, kernelPass * graph.unroll());
        if (entering == variable[number] && induction.width() < Long.BYTES && induction.initial() != Register.NONE) {
            entering = throughAddition(prologue, induction, entering);
        }
        advanced[number] = start.at(kernelPass * graph.unroll());
        variable[number] = steady.newInteger();
        variablePhis[number] = new MachineInstruction(Opcode.PHI, Long.BYTES)
                .def(variable[number])
                .use(entering);
        steady.block().phis().add(variablePhis[number]);
    }

    private void increment(Induction induction) {
        int number = induction.number();
        long stride = induction.step() * graph.unroll();
        steady.at(body.loop().block().terminator().position());
        variable[number] = add(steady, induction.width(), variable[number], stride);
        advanced[number] += stride;
        variablePhis[number].use(variable[number]);
        if (induction.equals(body.loop().branchVariable())) {
            long behind = graph.cursors().naturalLead(induction) - leads.of(induction);
            branchOperand = behind == 0 ? variable[number] : add(steady, induction.width(), variable[number], behind);
        }
    }

    private void writeOperation(int operation, int iteration, int pass) {
        MachineBuilder code = pass < kernelPass ? prologue : pass == kernelPass ? steady : epilogue;
        MachineInstruction original = body.operation(operation);
        code.at(original.position());
        if (original.opcode() == LoopBody.AFFINE) {
            int register = original.defRegister(0);
            int value = materialize(code, graph.affine(register), iteration);
            if (code == steady
                    && value == variable[graph.affine(register).induction().number()]) {
                // The variable's own register would have to outlive its increment.
                value = code.add(target.move(Bank.INTEGER, Long.BYTES, code.newInteger(), value))
                        .defRegister(0);
            }
            registers.put(new Instance(register, iteration), value);
            return;
        }
        MachineInstruction copy = original.copy();
        int node = graph.node(operation, iteration % graph.unroll());
        long displacement = 0;
        for (int use = 0; use < copy.uses().length; use++) {
            if (body.isFolded(operation, use)) {
                Affine affine = graph.folded(node, use);
                displacement += distance(affine, iteration) * LoopMemory.scale(copy, use);
                copy.uses()[use].setRegister(variable[affine.induction().number()]);
            } else {
                copy.uses()[use].setRegister(read(copy.useRegister(use), iteration, pass));
            }
        }
        if (displacement != 0 && !displace(copy, displacement)) {
            for (int use = 0; use < copy.uses().length; use++) {
                if (body.isFolded(operation, use)) {
                    copy.uses()[use].setRegister(reach(code, graph.folded(node, use), iteration));
                }
            }
        }
        append(code, copy, iteration);
    }

    /** Outside the kernel the variable moves along, so that the accesses after this one are in range again. */
    private int reach(MachineBuilder code, Affine affine, int iteration) {
        int register = materialize(code, affine, iteration);
        if (code != steady) {
            variable[affine.induction().number()] = register;
            advanced[affine.induction().number()] = affine.at(iteration);
        }
        return register;
    }

    private boolean displace(MachineInstruction instruction, long displacement) {
        Address address = Objects.requireNonNull(instruction.address());
        boolean legal = target.isLegalOffset(instruction, address.offset() + displacement);
        if (legal) {
            instruction.address(address.withOffset(address.offset() + displacement));
        }
        return legal;
    }

    private void append(MachineBuilder code, MachineInstruction instruction, int iteration) {
        for (Operand def : instruction.defs()) {
            int fresh = function.newRegisterLike(def.register());
            registers.put(new Instance(def.register(), iteration), fresh);
            def.setRegister(fresh);
        }
        // What alias analysis says of one iteration is not true of a block that mixes several.
        code.add(instruction.access(null));
    }

    private long distance(Affine affine, int iteration) {
        return affine.at(iteration) - advanced[affine.induction().number()];
    }

    private int materialize(MachineBuilder code, Affine affine, int iteration) {
        Induction induction = affine.induction();
        long distance = distance(affine, iteration);
        int source = variable[induction.number()];
        // The result of a narrow addition may be relied on for its upper half, which the initial value's may not.
        boolean asGood = affine.offset() == 0 || induction.width() == Long.BYTES || code != prologue;
        if (distance == 0 && asGood) {
            return source;
        }
        return distance == 0
                ? throughAddition(code, induction, source)
                : add(code, induction.width(), source, distance);
    }

    private int throughAddition(MachineBuilder code, Induction induction, int source) {
        return add(code, induction.width(), add(code, induction.width(), source, 1), -1);
    }

    private int add(MachineBuilder code, int width, int source, long constant) {
        if (target.isLegalAddend(constant)) {
            return target.arithmeticImmediate(code, Arithmetic.ADD, width, source, constant);
        }
        int addend = code == steady
                ? addends.computeIfAbsent(constant, key -> target.constant(prologue, Long.BYTES, key))
                : target.constant(code, width, constant);
        return target.arithmetic(code, Arithmetic.ADD, width, source, addend);
    }

    /** The register that holds a register's value of some iteration, as a pass sees it. */
    private int read(int register, int iteration, int pass) {
        Instance instance = new Instance(register, iteration);
        Carried carried = body.carried(register);
        while (carried != null && instance.iteration() >= carried.distance()) {
            instance = new Instance(carried.source(), instance.iteration() - carried.distance());
            carried = body.carried(instance.register());
        }
        int value;
        if (carried != null) {
            value = initialValue(carried.initial(), instance);
        } else {
            Producer producer = body.producer(instance.register());
            if (producer == null) {
                return instance.register();
            }
            value = Objects.requireNonNull(registers.get(instance), "a value is read before it is written");
            int node = graph.node(producer.operation(), instance.iteration() % graph.unroll());
            if (instance.iteration() / graph.unroll() + kernel.stage()[node] >= kernelPass) {
                return value;
            }
        }
        return pass < kernelPass ? value : phiFor(instance, value);
    }

    private int phiFor(Instance instance, int entering) {
        return phis.computeIfAbsent(instance, key -> {
            MachineInstruction phi = new MachineInstruction(Opcode.PHI, function.width(key.register()))
                    .def(function.newRegisterLike(key.register()))
                    .use(entering);
            steady.block().phis().add(phi);
            phiInstructions.add(phi);
            openPhis.add(key);
            return phi.defRegister(0);
        });
    }

    /** A phi's value on entry; or a reused load done after all, ahead of any store of the prologue. */
    private int initialValue(MachineInstruction initial, Instance instance) {
        if (initial.opcode() == Opcode.PHI) {
            return initial.useRegister(body.loop().entryIndex());
        }
        if (!registers.containsKey(instance)) {
            List<MachineInstruction> instructions = prologue.block().instructions();
            List<MachineInstruction> written = List.copyOf(instructions);
            instructions.clear();
            MachineInstruction load = initial.copy();
            long displacement = 0;
            for (int use = 0; use < load.uses().length; use++) {
                Affine affine = body.affine(load.useRegister(use));
                if (affine != null) {
                    displacement += affine.at(instance.iteration()) * LoopMemory.scale(load, use);
                    load.uses()[use].setRegister(affine.induction().initial());
                }
            }
            for (int use = displace(load, displacement) ? load.uses().length : 0; use < load.uses().length; use++) {
                Affine affine = body.affine(initial.useRegister(use));
                if (affine != null) {
                    int start = affine.induction().initial();
                    load.uses()[use].setRegister(add(prologue, Long.BYTES, start, affine.at(instance.iteration())));
                }
            }
            append(prologue, load, instance.iteration());
            instructions.addAll(written);
        }
        return Objects.requireNonNull(registers.get(instance));
    }
}
