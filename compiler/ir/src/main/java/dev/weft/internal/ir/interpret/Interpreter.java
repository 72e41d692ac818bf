package dev.weft.internal.ir.interpret;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;

/**
 * Runs a module's functions. A call to a function that it lacks is recorded, and answered with a hash of the calls so
 * far; but the library's strlen and memmove are run.
 * Where the IR leaves a result open, it is zero. Assembly, variable arguments and x87 arithmetic are not run.
 */
public final class Interpreter {
    private static final int MAX_STEPS = 20_000_000;
    private static final int MAX_DEPTH = 500;

    /** All that a run shows: its results, the variables' final bytes in hexadecimal, and the calls that left. */
    public record Outcome(List<Long> results, Map<String, String> variables, List<String> calls) {}

    private final Module module;
    private final Memory memory = new Memory();
    private final Map<String, Long> addresses = new HashMap<>();
    private final Map<Long, String> names = new HashMap<>();
    private final List<String> calls = new ArrayList<>();
    private long callHash;
    private int steps;
    private int depth;

    public Interpreter(Module module) {
        this.module = module;
        module.variables().forEach(variable -> addressOf(variable.symbol().name()));
        for (Variable variable : module.variables()) {
            for (Variable.Datum datum : variable.contents()) {
                memory.write(
                        addressOf(variable.symbol().name()) + datum.offset(),
                        datum instanceof Variable.Address address
                                ? Memory.bytes(Type.integer((int) datum.size() * 8), resolve(address))
                                : ((Variable.Bytes) datum).data().toByteArray());
            }
        }
    }

    /** Runs a function on scalar arguments in a fresh memory. Throws a {@link Trap} if the program goes wrong. */
    public static Outcome run(Module module, String function, long... arguments) {
        return new Interpreter(module).call(function, arguments);
    }

    /** The address of a symbol. Those of variables depend only on their order in the module. */
    public long addressOf(String symbol) {
        Variable variable = module.variable(symbol);
        long address = addresses.computeIfAbsent(
                symbol,
                name -> memory.allocate(variable == null ? 0 : variable.symbol().size()));
        names.put(address, symbol);
        return address;
    }

    public Outcome call(String name, long... arguments) {
        Function function = Objects.requireNonNull(module.function(name), name);
        long[][] lanes = new long[arguments.length][];
        Arrays.setAll(
                lanes, i -> new long[] {function.parameters().get(i).type().wrap(arguments[i])});
        List<Long> results = Arrays.stream(new Frame(function, lanes).run())
                .flatMapToLong(Arrays::stream)
                .boxed()
                .toList();
        Map<String, String> variables = new TreeMap<>();
        for (Variable variable : module.variables()) {
            Symbol symbol = variable.symbol();
            if (!symbol.has(Symbol.Trait.GENERATED)) {
                variables.put(
                        symbol.name(), HexFormat.of().formatHex(memory.read(addressOf(symbol.name()), symbol.size())));
            }
        }
        return new Outcome(results, variables, List.copyOf(calls));
    }

    private long resolve(Variable.Address address) {
        return addressOf(address.symbol().name())
                + address.addend()
                - (address.minus().isEmpty() ? 0 : addressOf(address.minus()));
    }

    private long[][] invoke(Value call, long target, long[][] arguments) {
        String name = names.get(target);
        if (name == null || depth > MAX_DEPTH) {
            throw new Trap(name == null ? "a call to what is not a function" : "calls nest too deeply");
        }
        Function callee = module.function(name);
        if (callee != null) {
            depth++;
            long[][] results = new Frame(callee, arguments).run();
            depth--;
            return results;
        }
        if (call.has(Flag.BUILTIN) && name.equals("strlen")) {
            return new long[][] {{memory.stringLength(arguments[0][0])}};
        }
        if (call.has(Flag.BUILTIN) && name.equals("memmove")) {
            memory.copy(arguments[0][0], arguments[1][0], arguments[2][0]);
            return new long[][] {arguments[0]};
        }
        String text = name + Arrays.deepToString(arguments);
        if (call.hasEffect()) {
            calls.add(text);
            callHash = callHash * 31 + text.hashCode();
        }
        long hash = call.hasEffect() ? callHash : text.hashCode();
        return call.signature().resultTypes().stream()
                .map(type -> filled(type, hash))
                .toArray(long[][]::new);
    }

    private static long[] filled(Type type, long bits) {
        long[] lanes = new long[type.element().hasConstants() ? type.lanes() : 2];
        Arrays.fill(lanes, type.element().hasConstants() ? type.element().wrap(bits) : bits);
        return lanes;
    }

    /** One activation. Each value is an array of lanes. */
    private final class Frame {
        private final Function function;
        private final long[][] values;
        private long[][] tuple = {};

        Frame(Function function, long[][] arguments) {
            this.function = function;
            values = new long[function.valueLimit()][];
            for (int i = 0; i < function.parameters().size(); i++) {
                Signature.Piece piece = function.signature().parameters().get(i);
                long[] argument = arguments[i];
                if (piece.place() == Signature.Place.STACK_COPY) {
                    argument = new long[] {memory.allocate(piece.size())};
                    memory.write(argument[0], memory.read(arguments[i][0], piece.size()));
                }
                values[function.parameters().get(i).id()] = argument;
            }
        }

        long[][] run() {
            Block block = function.entry();
            while (true) {
                steps += block.size();
                if (steps > MAX_STEPS) {
                    throw new Trap("the program runs too long");
                }
                for (Value instruction : block) {
                    if (!instruction.is(Op.PHI) && !instruction.op().isTerminator()) {
                        values[instruction.id()] = execute(instruction);
                    }
                }
                if (block.terminator().is(Op.RETURN)) {
                    return operands(block.terminator(), 0);
                }
                block = enter(block, next(block.terminator()));
            }
        }

        private Block next(Value terminator) {
            Block block = terminator.block();
            return switch (terminator.op()) {
                case JUMP -> block.successor(0);
                case BRANCH -> block.successor(scalar(terminator, 0) != 0 ? 0 : 1);
                case SWITCH -> block.successor(terminator.cases().successorFor(scalar(terminator, 0)));
                case INDIRECT_JUMP ->
                    block.successors().stream()
                            .filter(successor -> addressOf(successor.label()) == scalar(terminator, 0))
                            .findFirst()
                            .orElseThrow(() -> new Trap("a jump to what is not a label"));
                default -> throw new Trap("reached " + terminator);
            };
        }

        private Block enter(Block from, Block to) {
            List<Value> phis = to.phis();
            List<long[]> incoming =
                    phis.stream().map(phi -> get(phi.incoming(from))).toList();
            for (int i = 0; i < phis.size(); i++) {
                values[phis.get(i).id()] = incoming.get(i);
            }
            return to;
        }

        private long[] get(Value value) {
            if (values[value.id()] == null) {
                values[value.id()] = switch (value.op()) {
                    case GLOBAL -> new long[] {addressOf(value.symbol().name())};
                    case SLOT -> new long[] {memory.allocate(value.slot().size())};
                    default -> filled(value.type(), value.immediate());
                };
            }
            return values[value.id()];
        }

        private long scalar(Value user, int operand) {
            return get(user.operand(operand))[0];
        }

        private long[][] operands(Value user, int first) {
            return Arrays.stream(user.operands()).skip(first).map(this::get).toArray(long[][]::new);
        }

        private long[] execute(Value value) {
            Type type = value.type();
            return switch (value.op()) {
                case BITCAST -> Memory.lanes(type, Memory.bytes(type, get(value.operand(0))));
                case THREAD_ADDRESS -> new long[] {addressOf(value.symbol().name())};
                case SPLAT -> filled(type, scalar(value, 0));
                case VECTOR ->
                    Arrays.stream(operands(value, 0)).mapToLong(lane -> lane[0]).toArray();
                case EXTRACT -> new long[] {get(value.operand(0))[(int) value.immediate()]};
                case INSERT -> {
                    long[] lanes = get(value.operand(0)).clone();
                    lanes[(int) value.immediate()] = scalar(value, 1);
                    yield lanes;
                }
                case SHUFFLE -> {
                    long[] both = Arrays.stream(operands(value, 0))
                            .flatMapToLong(Arrays::stream)
                            .toArray();
                    yield value.lanes().indexes().stream()
                            .mapToLong(index -> both[index])
                            .toArray();
                }
                case SUM_LANES, DOT_PAIRS -> sumLanes(value);
                case MASKED_LOAD, MASKED_STORE -> accessLanes(value, scalar(value, 0));
                case SELECT ->
                    value.operand(0).type() == Type.I1
                            ? get(value.operand(scalar(value, 0) != 0 ? 1 : 2))
                            : compute(value);
                case ALLOCA -> new long[] {memory.allocate(scalar(value, 0))};
                case PREFETCH, FENCE, STACK_SAVE, STACK_RESTORE -> new long[1];
                case CALL -> {
                    tuple = invoke(value, scalar(value, 0), operands(value, 1));
                    yield tuple.length == 1 ? tuple[0] : new long[1];
                }
                case RESULT -> tuple[(int) value.immediate()];
                default -> value.detail() instanceof Access ? access(value, scalar(value, 0)) : compute(value);
            };
        }

        private long[] compute(Value value) {
            if (!value.op().isComputation()
                    || !value.type().element().hasConstants()
                    || !value.operand(0).type().element().hasConstants()) {
                throw new Trap("cannot interpret " + value);
            }
            long[] lanes = new long[value.type().lanes()];
            long[] inputs = new long[value.operandCount()];
            for (int lane = 0; lane < lanes.length; lane++) {
                for (int i = 0; i < inputs.length; i++) {
                    inputs[i] = get(value.operand(i))[lane];
                }
                OptionalLong result = Arithmetic.evaluate(value, inputs);
                if (result.isEmpty() && value.op().isDivision()) {
                    throw new Trap("the division " + value + " traps");
                }
                lanes[lane] = result.orElse(0);
            }
            return lanes;
        }

        private long[] sumLanes(Value value) {
            long[] terms = get(value.operand(0));
            long[] sums = new long[value.type().lanes()];
            for (int lane = 0; lane < terms.length; lane++) {
                long term = value.is(Op.DOT_PAIRS)
                        ? terms[lane] * get(value.operand(1))[lane]
                        : value.operand(0).type().element().unsigned(terms[lane]);
                int sum = lane * sums.length / terms.length;
                sums[sum] = value.type().element().wrap(sums[sum] + term);
            }
            return sums;
        }

        private long[] accessLanes(Value value, long address) {
            Type type = value.accessedType().element();
            long[] mask = get(value.operand(value.operandCount() - 1));
            long[] lanes = new long[mask.length];
            for (int lane = 0; lane < mask.length; lane++) {
                long at = address + (long) lane * type.bytes();
                if (mask[lane] != 0 && value.is(Op.MASKED_LOAD)) {
                    lanes[lane] = Memory.lanes(type, memory.read(at, type.bytes()))[0];
                } else if (mask[lane] != 0) {
                    memory.write(at, Memory.bytes(type, get(value.operand(1))[lane]));
                }
            }
            return lanes;
        }

        private long[] access(Value value, long address) {
            Type type = value.accessedType();
            long[] old = value.type().isValue() ? Memory.lanes(type, memory.read(address, type.bytes())) : new long[1];
            if (value.is(Op.MEMCPY) || value.is(Op.MEMSET)) {
                transfer(value, address, scalar(value, 2));
            } else if (value.is(Op.STORE)) {
                memory.write(address, Memory.bytes(type, get(value.operand(1))));
            } else if (!value.is(Op.LOAD)) {
                memory.write(address, Memory.bytes(type, updated(value, old[0], scalar(value, 1))));
            }
            return old;
        }

        private void transfer(Value value, long address, long size) {
            if (value.is(Op.MEMCPY)) {
                memory.copy(address, scalar(value, 1), size);
            } else if (size != 0) {
                memory.fill(address, size, (byte) scalar(value, 1));
            }
        }

        private long updated(Value atomic, long old, long operand) {
            return switch (atomic.op()) {
                case ATOMIC_ADD -> old + operand;
                case ATOMIC_AND -> old & operand;
                case ATOMIC_OR -> old | operand;
                case ATOMIC_XOR -> old ^ operand;
                case COMPARE_SWAP -> old == operand ? scalar(atomic, 2) : old;
                default -> operand;
            };
        }
    }
}
