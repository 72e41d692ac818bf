package dev.weft.internal.ir.verify;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.Variable;
import dev.weft.internal.ir.analysis.Dominators;
import java.util.Arrays;
import java.util.stream.LongStream;

/** Checks the structure of IR: edges, phis, dominance, use lists and data. {@link Typing} checks the instructions. */
public final class Verifier {
    private final Function function;
    private final int[] order;
    private final int[] uses;

    private Verifier(Function function) {
        this.function = function;
        order = new int[function.valueLimit()];
        uses = new int[function.valueLimit()];
    }

    /** Throws an {@link InvalidInputException} that names the first fault, if there is one. */
    public static void verify(Module module) {
        module.functions().forEach(Verifier::verify);
        module.variables().forEach(Verifier::verify);
        for (Module.Alias alias : module.aliases()) {
            verify(alias.symbol());
            verify(alias.target());
        }
    }

    public static void verify(Function function) {
        try {
            new Verifier(function).check();
        } catch (InvalidInputException e) {
            throw new InvalidInputException("in function '" + function.name() + "': " + e.getMessage(), e);
        }
    }

    private static void verify(Variable variable) {
        Symbol symbol = variable.symbol();
        verify(symbol);
        long end = 0;
        for (Variable.Datum datum : variable.contents()) {
            require(datum.offset() >= end, symbol.name(), "has contents that overlap or are out of order");
            end = datum.offset() + datum.size();
            require(end >= 0 && end <= symbol.size(), symbol.name(), "has contents beyond its size");
            if (datum instanceof Variable.Address address) {
                verify(address.symbol());
                require(
                        Long.bitCount(datum.size()) == 1 && datum.size() <= 8,
                        symbol.name(),
                        "has an address of an odd size");
            }
        }
    }

    static void verify(Symbol symbol) {
        require(!symbol.name().isEmpty(), "a symbol", "has no name");
        require(isAlignment(symbol.alignment()) && symbol.size() >= 0, symbol.name(), "has a bad size or alignment");
    }

    static boolean isAlignment(long bytes) {
        return bytes > 0 && Long.bitCount(bytes) == 1;
    }

    static void require(boolean condition, Object subject, String complaint) {
        if (!condition) {
            throw new InvalidInputException(subject + " " + complaint);
        }
    }

    private void check() {
        verify(function.symbol());
        Typing.check(function.signature(), function);
        require(function.entry().predecessors().isEmpty(), "the entry", "has a predecessor");
        function.blocks().forEach(this::checkLayout);
        checkEdges();
        Dominators dominators = new Dominators(function);
        for (Block block : function.blocks()) {
            for (Value instruction : block) {
                Typing.check(instruction);
                checkOperands(instruction, dominators);
            }
        }
        for (Block block : function.blocks()) {
            for (Value instruction : block) {
                require(
                        instruction.userCount() == uses[instruction.id()],
                        instruction,
                        "has a user that is in no block");
            }
        }
    }

    private void checkLayout(Block block) {
        require(block.isTerminated(), block, "has no terminator");
        int index = 0;
        for (Value instruction : block) {
            Value previous = instruction.previous();
            order[instruction.id()] = ++index;
            require(!instruction.op().isLeaf(), instruction, "is a leaf, yet stands in a block");
            require(previous == null || !previous.op().isTerminator(), instruction, "follows a terminator");
            if (instruction.is(Op.PHI)) {
                require(previous == null || previous.is(Op.PHI), instruction, "is not at the top of its block");
                require(
                        instruction.operandCount() == block.predecessors().size(),
                        instruction,
                        "needs one operand for each predecessor");
            }
        }
        Op op = block.terminator().op();
        int count = block.successors().size();
        boolean fits = switch (op) {
            case JUMP -> count == 1;
            case BRANCH -> count == 2;
            case SWITCH, ASM_GOTO -> count >= 1;
            case INDIRECT_JUMP -> true;
            default -> count == 0;
        };
        require(fits, block, "has the wrong number of successors for its terminator");
        for (Block successor : block.successors()) {
            boolean labelled = !successor.label().isEmpty();
            require(
                    labelled == (op == Op.INDIRECT_JUMP),
                    successor,
                    "must be labelled exactly if an indirect jump leads to it");
            require(
                    !labelled || successor.predecessors().size() == 1,
                    successor,
                    "is labelled and has several predecessors");
        }
    }

    /** Lists the edges from both ends. Sorted, the two lists must be equal and free of repeats. */
    private void checkEdges() {
        long[] outgoing = edges(true);
        require(Arrays.equals(outgoing, edges(false)), "the blocks' successors", "disagree with their predecessors");
        for (int i = 1; i < outgoing.length; i++) {
            require(outgoing[i] != outgoing[i - 1], "two edges", "join the same blocks");
        }
    }

    private long[] edges(boolean outgoing) {
        LongStream.Builder edges = LongStream.builder();
        for (Block block : function.blocks()) {
            for (Block other : outgoing ? block.successors() : block.predecessors()) {
                edges.add(outgoing ? (long) block.id() << 32 | other.id() : (long) other.id() << 32 | block.id());
            }
        }
        long[] sorted = edges.build().toArray();
        Arrays.sort(sorted);
        return sorted;
    }

    private void checkOperands(Value user, Dominators dominators) {
        for (int i = 0; i < user.operandCount(); i++) {
            Value operand = user.operand(i);
            require(operand.id() < uses.length, user, "uses a value of another function");
            if (uses[operand.id()]++ == 0 && operand.op().isLeaf()) {
                Typing.checkLeaf(operand);
            }
            if (operand.op().isLeaf()) {
                continue;
            }
            require(
                    operand.isPlaced() && operand.block().function() == function,
                    user,
                    "uses a value that is in no block");
            Block place = user.is(Op.PHI) ? user.block().predecessor(i) : user.block();
            boolean dominated = operand.block() == place
                    ? user.is(Op.PHI) || order[operand.id()] < order[user.id()]
                    : dominators.dominates(operand.block(), place);
            if (!dominated && dominators.isReachable(place)) {
                throw new InvalidInputException(user + " is not dominated by its operand " + operand);
            }
        }
    }
}
