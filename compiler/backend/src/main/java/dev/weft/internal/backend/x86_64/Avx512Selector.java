package dev.weft.internal.backend.x86_64;

import static dev.weft.internal.backend.machine.Classes.VECTOR_ALU;
import static dev.weft.internal.backend.machine.Classes.VECTOR_LOAD;
import static dev.weft.internal.backend.machine.Classes.VECTOR_SHUFFLE;
import static dev.weft.internal.backend.machine.Classes.VECTOR_STORE;
import static dev.weft.internal.backend.machine.Trait.TWO_ADDRESS;

import dev.weft.internal.backend.machine.Condition;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.Comparison;
import dev.weft.internal.backend.select.Patterns;
import dev.weft.internal.backend.select.Selection;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import java.util.Arrays;

/**
 * The patterns that AVX-512 adds, for vectors of any width. Masks stay vectors, as the IR has them: the mask register
 * K1 lives only within one macro instruction, like the flags, so the allocator need not know of it.
 */
final class Avx512Selector {
    private static final int WIDEST = 64;

    /** The truth table of "the first ? the second : the third". */
    private static final int CHOOSE = 0xCA;

    private static final String FROM_VECTOR = "vpmov{lane}2m {u0}, %k1; ";
    private static final String FROM_COMPARISON = "{y} ${i}, {u1}, {u0}, %k1; ";
    private static final String LOAD = "vmovdqu{laneBits} {m}, {d0}\\{%k1}\\{z}";

    private static final Opcode MASKED_LOAD =
            Opcode.of(FROM_VECTOR + LOAD, VECTOR_ALU, VECTOR_LOAD).with(Trait.LOAD);
    private static final Opcode COMPARE_AND_LOAD =
            Opcode.of(FROM_COMPARISON + LOAD, VECTOR_ALU, VECTOR_LOAD).with(Trait.LOAD);
    private static final Opcode MASKED_STORE = Opcode.of(
                    FROM_VECTOR + "vmovdqu{laneBits} {u1}, {m}\\{%k1}", VECTOR_ALU, VECTOR_STORE)
            .with(Trait.STORE);
    private static final Opcode COMPARE_AND_STORE = Opcode.of(
                    FROM_COMPARISON + "vmovdqu{laneBits} {u2}, {m}\\{%k1}", VECTOR_ALU, VECTOR_STORE)
            .with(Trait.STORE);
    private static final Opcode COMPARE =
            Opcode.of("{y} ${i}, {u1}, {u0}, %k1; vpmovm2{lane} %k1, {d0}", VECTOR_ALU, VECTOR_ALU);
    private static final Opcode COMPARE_AND_BLEND =
            Opcode.of("{y} ${i}, {u3}, {u2}, %k1; vpblendm{lane} {u1}, {u0}, {d0}\\{%k1}", VECTOR_ALU, VECTOR_ALU);
    private static final Opcode TERNARY_LOGIC =
            Opcode.of("vpternlogd ${i}, {u2}, {u1}, {d0}", VECTOR_ALU).with(TWO_ADDRESS);
    private static final Opcode PERMUTE_ONE = Opcode.of("vperm{y} {u1}, {u0}, {d0}", VECTOR_SHUFFLE);
    private static final Opcode PERMUTE_TWO =
            Opcode.of("vpermi2{y} {u2}, {u1}, {d0}", VECTOR_SHUFFLE).with(TWO_ADDRESS);
    private static final Opcode NARROW = Opcode.of("vpmov{y} {u0}, {narrowResult}", VECTOR_SHUFFLE);

    private final Selection code;
    private final X86 target;
    private final FloatSelector floats;

    Avx512Selector(Selection code, X86 target, FloatSelector floats) {
        this.code = code;
        this.target = target;
        this.floats = floats;
    }

    /** Whether a comparison needs K1, or is shorter with it. */
    boolean wantsMaskRegister(Comparison test) {
        Condition condition = test.condition();
        boolean isPlain = condition.isFloat()
                || condition == Condition.EQUAL
                || condition == Condition.GREATER
                || condition == Condition.LESS;
        return target.hasAvx512() && (test.type().bytes() == WIDEST || !isPlain);
    }

    int compare(Comparison test) {
        return masked(COMPARE, test);
    }

    /** A select on a comparison of lanes as wide as its own. */
    int choose(Comparison test, int ifTrue, int ifFalse) {
        return masked(COMPARE_AND_BLEND, test, ifFalse, ifTrue);
    }

    /** Makes a masked access with its first uses, which give the mask. */
    MachineInstruction maskedAccess(Value mask, boolean loads) {
        if ((mask.is(Op.ICMP) || mask.is(Op.FCMP)) && code.isLocal(mask)) {
            return comparing(loads ? COMPARE_AND_LOAD : COMPARE_AND_STORE, Comparison.of(mask));
        }
        return code.make(loads ? MASKED_LOAD : MASKED_STORE, mask.type().bytes())
                .detail(LaneSelector.letter(mask.type()))
                .use(code.register(mask));
    }

    private int masked(Opcode opcode, Comparison test, int... sources) {
        return code.add(comparing(opcode, test, sources).def(code.newFloat(Selection.width(test.type()))))
                .defRegister(0);
    }

    private MachineInstruction comparing(Opcode opcode, Comparison given, int... sources) {
        Type element = given.type().element();
        Comparison test = element.isFloat() && FloatSelector.predicate(given.condition()) < 0 ? given.swapped() : given;
        int width = Selection.width(test.type());
        int left = code.register(test.left());
        int right = code.register(test.right());
        String letter = LaneSelector.letter(test.type());
        MachineInstruction instruction = code.make(opcode, width).detail(letter);
        Arrays.stream(sources).forEach(instruction::use);
        instruction.use(left).use(right);
        if (element.isFloat()) {
            instruction
                    .symbol(element == Type.F32 ? "vcmpps" : "vcmppd")
                    .immediate(FloatSelector.predicate(test.condition()));
        } else {
            instruction
                    .symbol((test.condition().isUnsigned() ? "vpcmpu" : "vpcmp") + letter)
                    .immediate(predicate(test.condition()));
        }
        return instruction;
    }

    private static int predicate(Condition condition) {
        return switch (condition) {
            case EQUAL -> 0;
            case LESS, BELOW -> 1;
            case LESS_EQUAL, BELOW_EQUAL -> 2;
            case NOT_EQUAL -> 4;
            case GREATER_EQUAL, ABOVE_EQUAL -> 5;
            default -> 6;
        };
    }

    int blend(int width, int mask, int ifSet, int ifClear) {
        return code.define(code.newFloat(width), TERNARY_LOGIC, width, mask, ifSet, ifClear)
                .immediate(CHOOSE)
                .defRegister(0);
    }

    /** Narrows lanes, with "s" for signed saturation. */
    int truncate(String saturation, Type type, Value source) {
        return code.define(code.newRegister(type), NARROW, Selection.width(source.type()), code.register(source))
                .symbol(saturation + LaneSelector.letter(source.type()) + LaneSelector.letter(type))
                .immediate(type.bytes())
                .defRegister(0);
    }

    boolean canPermute(Value shuffle) {
        return target.hasAvx512() && (shuffle.type().element() != Type.I8 || target.has("avx512vbmi"));
    }

    /** Any shuffle, at the width of its widest vector. */
    int permute(Value shuffle) {
        Type source = shuffle.operand(0).type();
        int width = Math.max(Selection.width(source), Selection.width(shuffle.type()));
        int perRegister = width / source.element().bytes();
        long[] indexes = new long[perRegister];
        int operands = 0;
        for (int i = 0; i < shuffle.type().lanes(); i++) {
            int index = shuffle.lanes().indexes().get(i);
            indexes[i] = (long) index / source.lanes() * perRegister + index % source.lanes();
            operands |= 1 << (index / source.lanes());
        }
        int pattern = floats.constant(Patterns.pack(source.element().bits(), indexes));
        MachineInstruction permutation = operands == 3 || width == 16
                ? code.define(
                        code.newFloat(width),
                        PERMUTE_TWO,
                        width,
                        pattern,
                        code.register(shuffle.operand(0)),
                        code.register(shuffle.operand(1)))
                : code.define(
                        code.newFloat(width),
                        PERMUTE_ONE,
                        width,
                        pattern,
                        code.register(shuffle.operand(operands - 1)));
        int result = permutation.symbol(LaneSelector.letter(source)).defRegister(0);
        int wanted = Selection.width(shuffle.type());
        return wanted == width ? result : code.floating(SseOpcodes.REINTERPRET, wanted, result);
    }
}
