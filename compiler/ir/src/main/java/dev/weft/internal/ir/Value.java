package dev.weft.internal.ir;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An instruction, which is also its result, or a leaf that floats outside blocks and dominates everything.
 *
 * <p>A value knows its users, one entry for each operand that names it, in no promised order. Constants and undef
 * do not: they would have thousands, and nobody asks.
 */
public final class Value extends Numbered {
    private static final Value[] NONE = {};

    private Op op;
    private Type type;
    private Value[] operands = NONE;
    private int operandCount;
    private Value[] users = NONE;
    private int userCount;
    private int lastDropped;
    private long immediate;
    private int flags;
    private @Nullable Detail detail;
    private Position position = Position.NONE;
    private String name = "";

    @Nullable
    Block block;

    @Nullable
    Value previous;

    @Nullable
    Value next;

    Value(int id, Op op, Type type) {
        super(id);
        this.op = op;
        this.type = type;
    }

    public Op op() {
        return op;
    }

    public boolean is(Op wanted) {
        return op == wanted;
    }

    public Type type() {
        return type;
    }

    public boolean isConstant() {
        return op == Op.CONST;
    }

    /** Whether this is the integer or pointer constant that the number wraps to. */
    public boolean isConstant(long number) {
        return op == Op.CONST && type.isGeneral() && immediate == type.wrap(number);
    }

    /** The scalar that is in every lane of a vector, or null. */
    public @Nullable Value splatted() {
        if (op != Op.SPLAT && op != Op.VECTOR) {
            return null;
        }
        for (int lane = 1; lane < operandCount; lane++) {
            if (operands[lane] != operands[0]) {
                return null;
            }
        }
        return operands[0];
    }

    /** The count of a shift or a rotation, if it is one constant below the width of a lane; else -1. */
    public long constantCount() {
        Value count = type.isVector() ? operands[1].splatted() : operands[1];
        long bits = count != null && count.isConstant() ? count.immediate : -1;
        return bits >= 0 && bits < type.element().bits() ? bits : -1;
    }

    // Operands and users.

    public int operandCount() {
        return operandCount;
    }

    public Value operand(int index) {
        return operands[Objects.checkIndex(index, operandCount)];
    }

    /** A copy of the operands. */
    public Value[] operands() {
        return Arrays.copyOf(operands, operandCount);
    }

    public void setOperand(int index, Value value) {
        operand(index).dropUser(this);
        operands[index] = value;
        value.addUser(this);
    }

    public void addOperand(Value value) {
        if (operandCount == operands.length) {
            operands = Arrays.copyOf(operands, Math.max(2, operandCount * 2));
        }
        operands[operandCount++] = value;
        value.addUser(this);
    }

    /** Removes an operand and moves the last into its place, as a block does with a predecessor. */
    void swapOutOperand(int index) {
        operand(index).dropUser(this);
        operands[index] = operands[--operandCount];
    }

    void dropOperands() {
        while (operandCount > 0) {
            operands[--operandCount].dropUser(this);
        }
    }

    /** A phi's operand on the edge from a predecessor. */
    public Value incoming(Block predecessor) {
        return operand(block().predecessorIndex(predecessor));
    }

    public void setIncoming(Block predecessor, Value value) {
        setOperand(block().predecessorIndex(predecessor), value);
    }

    public int userCount() {
        return userCount;
    }

    public Value user(int index) {
        return users[Objects.checkIndex(index, userCount)];
    }

    /** A copy of the users, so safe to walk while changing them. */
    public Value[] users() {
        return Arrays.copyOf(users, userCount);
    }

    public boolean isUnused() {
        return userCount == 0;
    }

    public boolean hasOneUse() {
        return userCount == 1;
    }

    public void replaceOperand(Value old, Value replacement) {
        for (int i = 0; i < operandCount; i++) {
            if (operands[i] == old) {
                setOperand(i, replacement);
            }
        }
    }

    public void replaceUsesWith(Value replacement) {
        while (userCount > 0 && replacement != this) {
            users[userCount - 1].replaceOperand(this, replacement);
        }
    }

    /** Makes all users use another value, and removes this instruction. */
    public void replaceWith(Value replacement) {
        replaceUsesWith(replacement);
        if (replacement.name.isEmpty() && !replacement.op.isLeaf()) {
            replacement.name = name;
        }
        remove();
    }

    /** Turns this instruction into another in place. Flags, immediate and detail are cleared; users stay. */
    public Value become(Op newOp, Value... newOperands) {
        dropOperands();
        op = newOp;
        flags = 0;
        immediate = 0;
        detail = null;
        for (Value operand : newOperands) {
            addOperand(operand);
        }
        return this;
    }

    public void setType(Type newType) {
        type = newType;
    }

    private void addUser(Value user) {
        if (op == Op.CONST || op == Op.UNDEF) {
            return;
        }
        if (userCount == users.length) {
            users = Arrays.copyOf(users, Math.max(2, userCount * 2));
        }
        users[userCount++] = user;
    }

    /** Users tend to go in the order in which they came, or in its reverse: the search starts from both guesses. */
    private void dropUser(Value user) {
        for (int step = 0; step < userCount; step++) {
            int index = users[userCount - 1 - step] == user ? userCount - 1 - step : (lastDropped + step) % userCount;
            if (users[index] == user) {
                users[index] = users[--userCount];
                lastDropped = index;
                return;
            }
        }
    }

    // Place.

    /** Whether this is an instruction that stands in a block: not a leaf, and not removed. */
    public boolean isPlaced() {
        return block != null;
    }

    public Block block() {
        if (block == null) {
            throw new IllegalStateException(this + " is in no block");
        }
        return block;
    }

    public @Nullable Value previous() {
        return previous;
    }

    public @Nullable Value next() {
        return next;
    }

    /** Puts this instruction before another, taking it from where it stands, if anywhere. */
    public Value moveBefore(Value other) {
        other.block().insert(this, other);
        return this;
    }

    public Value moveAfter(Value other) {
        other.block().insert(this, other.next);
        return this;
    }

    /** Takes this instruction out of the function. Its users, if any are left, must go too. */
    public void remove() {
        dropOperands();
        block().detach(this);
    }

    // Effects.

    public boolean readsMemory() {
        return op.mayRead() ? !has(Flag.NO_MEMORY) : op.mayWrite() && !access().isPlain();
    }

    /** Whether this may change memory. Volatile and atomic loads count, so that nothing moves across them. */
    public boolean writesMemory() {
        return op.mayWrite() ? !has(Flag.NO_MEMORY) && !has(Flag.READS_ONLY) : op == Op.LOAD && !access().isPlain();
    }

    /** Whether this must stay even when its result is unused. */
    public boolean hasEffect() {
        return op.hasEffect() || writesMemory();
    }

    /** Whether this is a computation that cannot trap, so that it may run anywhere below its operands. */
    public boolean isSpeculatable() {
        if (!op.isDivision()) {
            return op.isComputation();
        }
        Value divisor = operands[1];
        return divisor.isConstant() && !divisor.isConstant(0) && !divisor.isConstant(-1);
    }

    /** Whether this is a load or a store that is neither volatile nor atomic. */
    public boolean isPlainAccess() {
        return (op == Op.LOAD || op == Op.STORE) && access().isPlain();
    }

    /** The type that a load gives or a store takes. */
    public Type accessedType() {
        return op == Op.STORE || op == Op.MASKED_STORE ? operands[1].type : type;
    }

    /** The function that a direct call calls, or null. */
    public @Nullable Symbol callee() {
        return op == Op.CALL && operands[0].is(Op.GLOBAL) ? operands[0].symbol() : null;
    }

    // Immediate, flags and detail.

    public long immediate() {
        return immediate;
    }

    public Value setImmediate(long value) {
        immediate = value;
        return this;
    }

    public boolean has(Flag flag) {
        return (flags & flag.mask()) != 0;
    }

    public Value set(Flag flag) {
        return setFlags(flags | flag.mask());
    }

    public Value clear(Flag flag) {
        return setFlags(flags & ~flag.mask());
    }

    /** All flags, as a union of {@link Flag#mask}s. */
    public int flags() {
        return flags;
    }

    public Value setFlags(int masks) {
        flags = masks;
        return this;
    }

    public @Nullable Detail detail() {
        return detail;
    }

    public Value setDetail(@Nullable Detail value) {
        detail = value;
        return this;
    }

    public Symbol symbol() {
        return (Symbol) Objects.requireNonNull(detail);
    }

    public Slot slot() {
        return (Slot) Objects.requireNonNull(detail);
    }

    public Access access() {
        return (Access) Objects.requireNonNull(detail);
    }

    public Predicate predicate() {
        return (Predicate) Objects.requireNonNull(detail);
    }

    public Signature signature() {
        return (Signature) Objects.requireNonNull(detail);
    }

    public Cases cases() {
        return (Cases) Objects.requireNonNull(detail);
    }

    public InlineAssembly assembly() {
        return (InlineAssembly) Objects.requireNonNull(detail);
    }

    public Lanes lanes() {
        return (Lanes) Objects.requireNonNull(detail);
    }

    // The source.

    public Position position() {
        return position;
    }

    public Value setPosition(Position value) {
        position = value;
        return this;
    }

    /** The source variable that this value holds, or that this slot is; empty for a temporary. */
    public String name() {
        return name;
    }

    public Value setName(String value) {
        name = value;
        return this;
    }

    @Override
    public String toString() {
        return "%" + (name.isEmpty() ? "" : name + ".") + id() + " (" + op + " " + type + ")";
    }
}
