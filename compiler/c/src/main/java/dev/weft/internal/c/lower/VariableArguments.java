package dev.weft.internal.c.lower;

import static dev.weft.internal.ir.Type.I32;
import static dev.weft.internal.ir.Type.I64;
import static dev.weft.internal.ir.Type.PTR;

import dev.weft.internal.c.abi.CallingConvention;
import dev.weft.internal.c.abi.Passing;
import dev.weft.internal.c.abi.Passing.Portion;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import java.util.List;
import java.util.function.Supplier;

/**
 * {@code va_start} and {@code va_arg}, on each target's {@code va_list}.
 *
 * <p>The prologue saves the argument registers in one area: a word for each general one, then 16 bytes for each
 * floating-point one. On RV64 there are only general ones, and the area lies just below the arguments on the stack.
 */
final class VariableArguments {
    private static final int WORD = Long.BYTES;
    private static final int VECTOR = 16;

    // The members of System V's list, and the ends of the two banks in its area.
    private static final int GP_OFFSET = 0;
    private static final int FP_OFFSET = 4;
    private static final int OVERFLOW_AREA = 8;
    private static final int SAVE_AREA = 16;
    private static final int GP_END = 6 * WORD;
    private static final int FP_END = GP_END + 8 * VECTOR;

    // The members of AAPCS64's list.
    private static final int STACK = 0;
    private static final int GR_TOP = 8;
    private static final int VR_TOP = 16;
    private static final int GR_OFFSET = 24;
    private static final int VR_OFFSET = 28;

    /** The argument registers in each bank of AArch64 and RV64. */
    private static final int REGISTERS = 8;

    private final Lowering file;
    private final Emitter code;
    private final Builder ir;
    private final Memory memory;
    private final CallingConvention named;

    VariableArguments(FunctionLowering function, CallingConvention named) {
        this.file = function.file;
        this.code = function.code;
        this.ir = code.ir;
        this.memory = function.memory;
        this.named = named;
    }

    void start(Value list) {
        Value registers = ir.emit(Op.VA_REGISTERS, PTR);
        Value stack = ir.offset(ir.emit(Op.VA_STACK, PTR), named.stackTaken());
        long general = (long) named.generalTaken() * WORD;
        long floating = (long) named.floatingTaken() * VECTOR;
        switch (file.model.architecture()) {
            case X86_64 -> {
                set(list, GP_OFFSET, ir.constant(I32, general));
                set(list, FP_OFFSET, ir.constant(I32, GP_END + floating));
                set(list, OVERFLOW_AREA, stack);
                set(list, SAVE_AREA, registers);
            }
            case AARCH64 -> {
                set(list, STACK, stack);
                set(list, GR_TOP, ir.offset(registers, REGISTERS * WORD));
                set(list, VR_TOP, ir.offset(registers, REGISTERS * (WORD + VECTOR)));
                set(list, GR_OFFSET, ir.constant(I32, general - REGISTERS * WORD));
                set(list, VR_OFFSET, ir.constant(I32, floating - REGISTERS * VECTOR));
            }
            case RISCV64 -> set(list, 0, named.generalTaken() < REGISTERS ? ir.offset(registers, general) : stack);
        }
    }

    Value[] next(Value list, Type type) {
        CallingConvention alone = file.newConvention();
        Passing passing = alone.argument(type, false);
        if (passing.portions().isEmpty() && file.model.architecture() != DataModel.Architecture.RISCV64) {
            return memory.load(memory.temporary(type), type);
        }
        boolean indirect = passing.mode() == Passing.Mode.REFERENCE;
        Type passed = indirect ? type.pointer() : type;
        Value address = switch (file.model.architecture()) {
            case X86_64 -> nextOfSystemV(list, passed, passing, alone);
            case AARCH64 -> nextOfAapcs(list, passed, passing, alone);
            case RISCV64 -> nextOnStack(list, 0, passed);
        };
        address = indirect ? get(address, 0, PTR) : address;
        return memory.load(Place.raw(address, Math.min(WORD, type.alignment())), type);
    }

    private Value nextOfSystemV(Value list, Type type, Passing passing, CallingConvention alone) {
        int general = alone.generalTaken() * WORD;
        int floating = alone.floatingTaken() * VECTOR;
        if (general + floating == 0) {
            return nextOnStack(list, OVERFLOW_AREA, type);
        }
        Value generalOffset = get(list, GP_OFFSET, I32);
        Value floatingOffset = get(list, FP_OFFSET, I32);
        Value generalFits = code.compare(Predicate.ULE, generalOffset, GP_END - general);
        Value floatingFits = code.compare(Predicate.ULE, floatingOffset, FP_END - floating);
        Value fits = floating == 0
                ? generalFits
                : general == 0 ? floatingFits : ir.binary(Op.AND, generalFits, floatingFits);
        Supplier<Value[]> inRegisters = () -> {
            Value area = get(list, SAVE_AREA, PTR);
            advance(list, GP_OFFSET, generalOffset, general);
            advance(list, FP_OFFSET, floatingOffset, floating);
            return Emitter.parts(gather(type, passing, at(area, generalOffset), at(area, floatingOffset)));
        };
        return code.choose(fits, 0, inRegisters, () -> Emitter.parts(nextOnStack(list, OVERFLOW_AREA, type)))[0];
    }

    /** The offsets count up to zero. One that has passed it stays there, so that later arguments are on the stack. */
    private Value nextOfAapcs(Value list, Type type, Passing passing, CallingConvention alone) {
        boolean floating = alone.floatingTaken() > 0;
        int member = floating ? VR_OFFSET : GR_OFFSET;
        int bytes = floating ? alone.floatingTaken() * VECTOR : alone.generalTaken() * WORD;
        Value found = get(list, member, I32);
        Value offset = !floating && bytes > WORD && alone.stackAlignment(type) > WORD
                ? ir.binary(Op.AND, ir.binary(Op.ADD, found, VECTOR - 1), -VECTOR)
                : found;
        Supplier<Value[]> inRegisters = () -> {
            advance(list, member, offset, bytes);
            Value saved = at(get(list, floating ? VR_TOP : GR_TOP, PTR), offset);
            return Emitter.parts(floating ? gather(type, passing, saved, saved) : saved);
        };
        Supplier<Value[]> onStack = () -> {
            set(list, member, ir.constant(I32, 0));
            return Emitter.parts(nextOnStack(list, STACK, type));
        };
        return code.choose(code.compare(Predicate.SLE, offset, -bytes), 0, inRegisters, onStack)[0];
    }

    /** The address of an argument whose pieces are among the saved registers, from these two addresses on. */
    private Value gather(Type type, Passing passing, Value general, Value floating) {
        List<Portion> portions = passing.portions();
        if (portions.size() == 1 && portions.get(0).size() == type.size()) {
            return portions.get(0).piece().type().isGeneral() ? general : floating;
        }
        Place whole = memory.temporary(type);
        Place nextGeneral = Place.raw(general, WORD);
        Place nextFloating = Place.raw(floating, WORD);
        for (Portion portion : portions) {
            boolean isGeneral = portion.piece().type().isGeneral();
            memory.copy(whole.plus(portion.offset()), isGeneral ? nextGeneral : nextFloating, portion.size());
            nextGeneral = nextGeneral.plus(isGeneral ? WORD : 0);
            nextFloating = nextFloating.plus(isGeneral ? 0 : VECTOR);
        }
        return whole.base();
    }

    private Value nextOnStack(Value list, int member, Type type) {
        Value address = get(list, member, PTR);
        int alignment = named.stackAlignment(type);
        if (alignment > WORD) {
            Value padding = ir.binary(Op.AND, ir.unary(Op.NEG, code.reinterpret(address, I64)), alignment - 1);
            address = ir.binary(Op.PTRADD, address, padding);
        }
        set(list, member, ir.offset(address, (type.size() + WORD - 1) & -WORD));
        return address;
    }

    private Value at(Value area, Value offset) {
        return ir.binary(Op.PTRADD, area, ir.resize(offset, I64, true));
    }

    private void advance(Value list, int member, Value offset, int bytes) {
        if (bytes > 0) {
            set(list, member, ir.binary(Op.ADD, offset, bytes));
        }
    }

    private Value get(Value list, int member, dev.weft.internal.ir.Type type) {
        return ir.load(type, ir.offset(list, member), Access.aligned(type.bytes()));
    }

    private void set(Value list, int member, Value value) {
        ir.store(ir.offset(list, member), value, Access.aligned(value.type().bytes()));
    }
}
