package dev.weft.internal.backend.x86_64;

import static dev.weft.internal.backend.machine.Classes.FLOAT_ADD_32;
import static dev.weft.internal.backend.machine.Classes.FLOAT_ADD_64;
import static dev.weft.internal.backend.machine.Classes.FLOAT_COMPARE;
import static dev.weft.internal.backend.machine.Classes.FLOAT_CONVERT;
import static dev.weft.internal.backend.machine.Classes.FLOAT_DIVIDE_32;
import static dev.weft.internal.backend.machine.Classes.FLOAT_DIVIDE_64;
import static dev.weft.internal.backend.machine.Classes.FLOAT_FMA_32;
import static dev.weft.internal.backend.machine.Classes.FLOAT_FMA_64;
import static dev.weft.internal.backend.machine.Classes.FLOAT_LOAD;
import static dev.weft.internal.backend.machine.Classes.FLOAT_MOVE;
import static dev.weft.internal.backend.machine.Classes.FLOAT_MULTIPLY_32;
import static dev.weft.internal.backend.machine.Classes.FLOAT_MULTIPLY_64;
import static dev.weft.internal.backend.machine.Classes.FLOAT_SQRT_32;
import static dev.weft.internal.backend.machine.Classes.FLOAT_SQRT_64;
import static dev.weft.internal.backend.machine.Classes.FLOAT_STORE;
import static dev.weft.internal.backend.machine.Classes.TRANSFER;
import static dev.weft.internal.backend.machine.Classes.VECTOR_LOAD;
import static dev.weft.internal.backend.machine.Classes.VECTOR_MOVE;
import static dev.weft.internal.backend.machine.Classes.VECTOR_STORE;
import static dev.weft.internal.backend.machine.Trait.BARRIER;
import static dev.weft.internal.backend.machine.Trait.CLEARS_UPPER_HALF;
import static dev.weft.internal.backend.machine.Trait.COMMUTATIVE;
import static dev.weft.internal.backend.machine.Trait.FOLDS_LOAD;
import static dev.weft.internal.backend.machine.Trait.PREFERS_TIE;
import static dev.weft.internal.backend.machine.Trait.REMATERIALIZABLE;
import static dev.weft.internal.backend.machine.Trait.TWO_ADDRESS;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.v1.InstructionClass;

/**
 * The scalar floating-point instructions, x87 ones included, and the moves of the vector registers. In templates,
 * <code>{v}</code> is the prefix of the VEX encoding if the profile has AVX, <code>{f}</code> is "ss" or "sd", and
 * <code>{dd}</code> is definition 0, repeated as a source where VEX asks for one.
 */
final class SseOpcodes {
    /** An instruction with two sources, which overwrites the first unless it is VEX-encoded. */
    record Pair(Opcode legacy, Opcode vex) {
        /** The operands before the two that every form has, such as "{x}" or "${i}, {u1}". */
        static Pair of(String name, String sources, InstructionClass timing, Trait... traits) {
            return new Pair(
                    Opcode.of(name + " " + sources + ", {d0}", timing)
                            .with(traits)
                            .with(TWO_ADDRESS),
                    Opcode.of("v" + name + " " + sources + ", {u0}, {d0}", timing)
                            .with(traits));
        }

        Pair wide(InstructionClass timing) {
            return new Pair(legacy.wide(timing), vex.wide(timing));
        }
    }

    static final Opcode MOVAPS = Opcode.of("{v}movaps {u0}, {d0}", FLOAT_MOVE).with(Trait.MOVE);

    /** A move between registers of different widths, which must not be coalesced. */
    static final Opcode REINTERPRET =
            Opcode.of("{v}movaps {u0}, {d0}", FLOAT_MOVE).with(PREFERS_TIE);

    static final Opcode ZERO = Opcode.of("{v}xorps {d0:16}, {dd}", FLOAT_MOVE).with(REMATERIALIZABLE);
    static final Opcode LOAD_SCALAR =
            Opcode.of("{v}mov{f} {m}, {d0}", FLOAT_LOAD).with(Trait.LOAD, REMATERIALIZABLE);
    static final Opcode LOAD_PACKED =
            Opcode.of("{v}movups {m}, {d0}", VECTOR_LOAD).with(Trait.LOAD, REMATERIALIZABLE);
    static final Opcode STORE_SCALAR =
            Opcode.of("{v}mov{f} {u0}, {m}", FLOAT_STORE).with(Trait.STORE);
    static final Opcode STORE_PACKED =
            Opcode.of("{v}movups {u0}, {m}", VECTOR_STORE).with(Trait.STORE);
    static final Opcode STORE_STREAMING =
            Opcode.of("{v}movntps {u0}, {m}", VECTOR_STORE).with(Trait.STORE);
    static final Opcode MOVD = Opcode.of("{v}mov{dq} {u0}, {d0}", TRANSFER).with(CLEARS_UPPER_HALF);
    static final Opcode VZEROUPPER = Opcode.of("vzeroupper", VECTOR_MOVE);

    static final Pair ADD =
            Pair.of("add{f}", "{x}", FLOAT_ADD_32, FOLDS_LOAD, COMMUTATIVE).wide(FLOAT_ADD_64);
    static final Pair SUB = Pair.of("sub{f}", "{x}", FLOAT_ADD_32, FOLDS_LOAD).wide(FLOAT_ADD_64);
    static final Pair MUL =
            Pair.of("mul{f}", "{x}", FLOAT_MULTIPLY_32, FOLDS_LOAD, COMMUTATIVE).wide(FLOAT_MULTIPLY_64);
    static final Pair DIV =
            Pair.of("div{f}", "{x}", FLOAT_DIVIDE_32, FOLDS_LOAD).wide(FLOAT_DIVIDE_64);
    static final Pair MIN = Pair.of("min{f}", "{x}", FLOAT_ADD_32, FOLDS_LOAD).wide(FLOAT_ADD_64);
    static final Pair MAX = Pair.of("max{f}", "{x}", FLOAT_ADD_32, FOLDS_LOAD).wide(FLOAT_ADD_64);
    static final Pair SQRT = Pair.of("sqrt{f}", "{u0}", FLOAT_SQRT_32).wide(FLOAT_SQRT_64);
    static final Pair ROUND = Pair.of("round{f}", "${i}, {u0}", FLOAT_CONVERT);
    static final Pair COMPARE_TO_MASK = Pair.of("cmp{f}", "${i}, {x}", FLOAT_COMPARE, FOLDS_LOAD);
    static final Pair AND = Pair.of("andps", "{u1}", FLOAT_MOVE, COMMUTATIVE);
    static final Pair AND_NOT = Pair.of("andnps", "{u1}", FLOAT_MOVE);
    static final Pair OR = Pair.of("orps", "{u1}", FLOAT_MOVE, COMMUTATIVE);
    static final Pair XOR = Pair.of("xorps", "{u1}", FLOAT_MOVE, COMMUTATIVE);

    /** Use 0 is the addend; the symbol is the mnemonic, such as "vfnmadd231sd". */
    static final Opcode FUSED =
            Opcode.of("{y} {x}, {u1}, {d0}", FLOAT_FMA_32).wide(FLOAT_FMA_64).with(TWO_ADDRESS, FOLDS_LOAD);

    // Conversions keep the rest of their destination. Clearing it first cuts the dependence on its last writer.
    static final Opcode INTEGER_TO_SINGLE = conversion("cvtsi2ss{s} {x}").with(FOLDS_LOAD);
    static final Opcode INTEGER_TO_DOUBLE = conversion("cvtsi2sd{s} {x}").with(FOLDS_LOAD);
    static final Opcode SINGLE_TO_DOUBLE = conversion("cvtss2sd {x}").with(FOLDS_LOAD);
    static final Opcode DOUBLE_TO_SINGLE = conversion("cvtsd2ss {x}").with(FOLDS_LOAD);
    static final Opcode SINGLE_TO_INTEGER =
            Opcode.of("{v}cvttss2si {u0}, {d0}", FLOAT_CONVERT).with(CLEARS_UPPER_HALF);
    static final Opcode DOUBLE_TO_INTEGER =
            Opcode.of("{v}cvttsd2si {u0}, {d0}", FLOAT_CONVERT).with(CLEARS_UPPER_HALF);

    // A long double rides in a vector register, and visits the x87 stack through a scratch slot for each operation.
    // Nothing stays in the slot between instructions, so these do not count as accesses to memory.
    private static final String PUSH_X87 = "{v}movups {u0:16}, {m}; fldt {m}";
    private static final String POP_X87 = "fstpt {m}; {v}movups {m}, {d0:16}";

    static final Opcode X87_BINARY =
            x87("{v}movups {u1}, {m}; fldt {m}; " + PUSH_X87 + "; {y} %st, %st(1); " + POP_X87);
    static final Opcode X87_UNARY = x87(PUSH_X87 + "; {y}; " + POP_X87);
    static final Opcode X87_FROM_FLOAT = x87("{v}mov{f} {u0}, {m}; fld{real} {m}; " + POP_X87);
    static final Opcode X87_TO_FLOAT = x87(PUSH_X87 + "; fstp{real} {m}; {v}mov{f} {m}, {d0}");
    static final Opcode X87_FROM_INTEGER = x87("movq {u0}, {m}; fildq {m}; " + POP_X87);

    /** Rounds towards zero by changing the control word, whose old value waits in definition 1. */
    static final Opcode X87_TO_INTEGER = x87(PUSH_X87
            + "; fnstcw {m}; movzwl {m}, {d1:4}; orw $0xc00, {m}; fldcw {m}; fistpq {m}; movq {m}, {d0}"
            + "; movw {d1:2}, {m}; fldcw {m}");

    static final Opcode X87_SEND = x87(PUSH_X87).with(BARRIER);
    static final Opcode X87_RECEIVE = x87(POP_X87).with(BARRIER);

    private SseOpcodes() {}

    private static Opcode conversion(String text) {
        return Opcode.of("{v}xorps {d0}, {dd}; {v}" + text + ", {dd}", FLOAT_CONVERT);
    }

    private static Opcode x87(String template) {
        return Opcode.of(template, FLOAT_STORE, FLOAT_LOAD, FLOAT_ADD_64, FLOAT_STORE, FLOAT_LOAD);
    }
}
