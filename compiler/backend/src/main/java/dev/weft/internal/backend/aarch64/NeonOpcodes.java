package dev.weft.internal.backend.aarch64;

import static dev.weft.internal.backend.machine.Classes.FLOAT_MOVE;
import static dev.weft.internal.backend.machine.Classes.TRANSFER;
import static dev.weft.internal.backend.machine.Classes.VECTOR_ALU;
import static dev.weft.internal.backend.machine.Classes.VECTOR_CONVERT;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_ADD;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_DIVIDE;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_FMA;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_MULTIPLY;
import static dev.weft.internal.backend.machine.Classes.VECTOR_MOVE;
import static dev.weft.internal.backend.machine.Classes.VECTOR_MULTIPLY;
import static dev.weft.internal.backend.machine.Classes.VECTOR_REDUCE;
import static dev.weft.internal.backend.machine.Classes.VECTOR_SHIFT;
import static dev.weft.internal.backend.machine.Classes.VECTOR_SHUFFLE;
import static dev.weft.internal.backend.machine.Trait.MOVE;
import static dev.weft.internal.backend.machine.Trait.PREFERS_TIE;
import static dev.weft.internal.backend.machine.Trait.REMATERIALIZABLE;
import static dev.weft.internal.backend.machine.Trait.TWO_ADDRESS;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.NarrowIdiom;
import dev.weft.internal.ir.Op;
import dev.weft.v1.InstructionClass;
import java.util.List;
import java.util.Map;

/**
 * The vector instructions. Their symbol is an arrangement such as {@code 4s}: for those that widen or narrow, that of
 * the narrow side, where a whole register means its upper half.
 */
final class NeonOpcodes {
    /** The signed and the unsigned form of an instruction. */
    record Signed(Opcode signed, Opcode unsigned) {
        Opcode of(boolean isSigned) {
            return isSigned ? signed : unsigned;
        }
    }

    /** The forms that fill the lower half of a register, and the upper half of the one that is their first use. */
    record Narrowing(Opcode lower, Opcode upper) {}

    private static final String THREE = " {d0:v}.{y}, {u0:v}.{y}, {u1:v}.{y}";
    private static final String THREE_BYTEWISE = " {d0:v}.{bytes}, {u0:v}.{bytes}, {u1:v}.{bytes}";
    private static final String TWO = " {d0:v}.{y}, {u0:v}.{y}";
    private static final String ACCUMULATING = " {d0:v}.{y}, {u1:v}.{y}, {u2:v}.{y}";
    private static final String LONG = "{2} {d0:v}.{wide}, {u0:v}.{y}, {u1:v}.{y}";
    private static final String WIDE = "{2} {d0:v}.{wide}, {u0:v}.{wide}, {u1:v}.{y}";
    private static final String LONG_ACCUMULATING = "{2} {d0:v}.{wide}, {u1:v}.{y}, {u2:v}.{y}";

    static final Opcode MOV =
            Opcode.of("mov {d0:v}.16b, {u0:v}.16b", VECTOR_MOVE).with(MOVE);

    /** The symbol is all that follows the register's number. */
    static final Opcode MOVI = Opcode.of("movi {d0:v}.{y}", VECTOR_MOVE).with(REMATERIALIZABLE);

    /** A change of type that leaves the bits where they are. */
    static final Opcode REINTERPRET =
            Opcode.of("fmov {d0:8}, {u0:8}", FLOAT_MOVE).with(PREFERS_TIE);

    /** The operations that are one instruction whatever the operands are. */
    static final Map<Op, Opcode> DIRECT = Map.ofEntries(
            Map.entry(Op.ADD, Opcode.of("add" + THREE, VECTOR_ALU)),
            Map.entry(Op.SUB, Opcode.of("sub" + THREE, VECTOR_ALU)),
            Map.entry(Op.SATURATED_ADD, Opcode.of("sqadd" + THREE, VECTOR_ALU)),
            Map.entry(Op.SATURATED_SUB, Opcode.of("sqsub" + THREE, VECTOR_ALU)),
            Map.entry(Op.MUL, Opcode.of("mul" + THREE, VECTOR_MULTIPLY)),
            Map.entry(Op.AND, Opcode.of("and" + THREE_BYTEWISE, VECTOR_ALU)),
            Map.entry(Op.OR, Opcode.of("orr" + THREE_BYTEWISE, VECTOR_ALU)),
            Map.entry(Op.XOR, Opcode.of("eor" + THREE_BYTEWISE, VECTOR_ALU)),
            Map.entry(Op.NOT, Opcode.of("mvn {d0:v}.{bytes}, {u0:v}.{bytes}", VECTOR_ALU)),
            Map.entry(Op.NEG, Opcode.of("neg" + TWO, VECTOR_ALU)),
            Map.entry(Op.CLZ, Opcode.of("clz" + TWO, VECTOR_ALU)),
            Map.entry(Op.POPCOUNT, Opcode.of("cnt" + TWO, VECTOR_ALU)),
            Map.entry(Op.SMIN, Opcode.of("smin" + THREE, VECTOR_ALU)),
            Map.entry(Op.SMAX, Opcode.of("smax" + THREE, VECTOR_ALU)),
            Map.entry(Op.UMIN, Opcode.of("umin" + THREE, VECTOR_ALU)),
            Map.entry(Op.UMAX, Opcode.of("umax" + THREE, VECTOR_ALU)),
            Map.entry(Op.FADD, Opcode.of("fadd" + THREE, VECTOR_FLOAT_ADD)),
            Map.entry(Op.FSUB, Opcode.of("fsub" + THREE, VECTOR_FLOAT_ADD)),
            Map.entry(Op.FMUL, Opcode.of("fmul" + THREE, VECTOR_FLOAT_MULTIPLY)),
            Map.entry(Op.FDIV, Opcode.of("fdiv" + THREE, VECTOR_FLOAT_DIVIDE)),
            Map.entry(Op.FSQRT, Opcode.of("fsqrt" + TWO, VECTOR_FLOAT_DIVIDE)),
            Map.entry(Op.FFLOOR, Opcode.of("frintm" + TWO, VECTOR_CONVERT)),
            Map.entry(Op.FCEIL, Opcode.of("frintp" + TWO, VECTOR_CONVERT)),
            Map.entry(Op.FCHOP, Opcode.of("frintz" + TWO, VECTOR_CONVERT)),
            Map.entry(Op.FRINT, Opcode.of("frintx" + TWO, VECTOR_CONVERT)),
            Map.entry(Op.FMIN, Opcode.of("fminnm" + THREE, VECTOR_FLOAT_ADD)),
            Map.entry(Op.FMAX, Opcode.of("fmaxnm" + THREE, VECTOR_FLOAT_ADD)),
            Map.entry(Op.FNEG, Opcode.of("fneg" + TWO, VECTOR_FLOAT_ADD)),
            Map.entry(Op.FABS, Opcode.of("fabs" + TWO, VECTOR_FLOAT_ADD)));

    static final Map<NarrowIdiom.Kind, Opcode> IDIOMS = Map.of(
            NarrowIdiom.Kind.ROUNDED_AVERAGE, Opcode.of("urhadd" + THREE, VECTOR_ALU),
            NarrowIdiom.Kind.SATURATED_SUM, Opcode.of("uqadd" + THREE, VECTOR_ALU),
            NarrowIdiom.Kind.SATURATED_DIFFERENCE, Opcode.of("uqsub" + THREE, VECTOR_ALU),
            NarrowIdiom.Kind.DISTANCE, Opcode.of("uabd" + THREE, VECTOR_ALU));

    static final Opcode SUM_PAIRS = Opcode.of("uaddlp {d0:v}.{wide}, {u0:v}.{y}", VECTOR_ALU);

    /** Shifts use 1 right, and keeps use 0 in the bits that this frees. */
    static final Opcode SHIFT_AND_INSERT =
            Opcode.of("sri {d0:v}.{y}, {u1:v}.{y}, #{i}", VECTOR_SHIFT).with(TWO_ADDRESS);

    static final Opcode ABS = Opcode.of("abs" + TWO, VECTOR_ALU);
    static final Opcode BIC = Opcode.of("bic" + THREE_BYTEWISE, VECTOR_ALU);

    /** Selects are timed as shuffles, since small cores take that long over them. */
    static final Opcode BSL = Opcode.of("bsl {d0:v}.{bytes}, {u1:v}.{bytes}, {u2:v}.{bytes}", VECTOR_SHUFFLE)
            .with(TWO_ADDRESS);

    /** These overwrite a choice in place of the mask, which is use 2: with use 1 where it is set, or where it is not. */
    static final Opcode BIT = Opcode.of("bit {d0:v}.{bytes}, {u1:v}.{bytes}, {u2:v}.{bytes}", VECTOR_SHUFFLE)
            .with(TWO_ADDRESS);

    static final Opcode BIF = Opcode.of("bif {d0:v}.{bytes}, {u1:v}.{bytes}, {u2:v}.{bytes}", VECTOR_SHUFFLE)
            .with(TWO_ADDRESS);
    static final Opcode MLA = Opcode.of("mla" + ACCUMULATING, VECTOR_MULTIPLY).with(TWO_ADDRESS);
    static final Opcode MLS = Opcode.of("mls" + ACCUMULATING, VECTOR_MULTIPLY).with(TWO_ADDRESS);
    static final Opcode FMLA =
            Opcode.of("fmla" + ACCUMULATING, VECTOR_FLOAT_FMA).with(TWO_ADDRESS);
    static final Opcode FMLS =
            Opcode.of("fmls" + ACCUMULATING, VECTOR_FLOAT_FMA).with(TWO_ADDRESS);
    static final Opcode SHL = Opcode.of("shl" + TWO + ", #{i}", VECTOR_SHIFT);
    static final Signed SHIFT_RIGHT = signed("shr" + TWO + ", #{i}", VECTOR_SHIFT);
    static final Signed SHIFT_RIGHT_AND_ADD = signed("sra {d0:v}.{y}, {u1:v}.{y}, #{i}", VECTOR_SHIFT, TWO_ADDRESS);

    /** Shifts left by positive counts and right by negative ones. */
    static final Signed SHIFT = signed("shl" + THREE, VECTOR_SHIFT);

    static final Opcode CMEQ = Opcode.of("cmeq" + THREE, VECTOR_ALU);
    static final Opcode CMGT = Opcode.of("cmgt" + THREE, VECTOR_ALU);
    static final Opcode CMGE = Opcode.of("cmge" + THREE, VECTOR_ALU);
    static final Opcode CMHI = Opcode.of("cmhi" + THREE, VECTOR_ALU);
    static final Opcode CMHS = Opcode.of("cmhs" + THREE, VECTOR_ALU);
    static final Opcode FCMEQ = Opcode.of("fcmeq" + THREE, VECTOR_FLOAT_ADD);
    static final Opcode FCMGT = Opcode.of("fcmgt" + THREE, VECTOR_FLOAT_ADD);
    static final Opcode FCMGE = Opcode.of("fcmge" + THREE, VECTOR_FLOAT_ADD);

    static final Signed EXTEND = signed("shll{2} {d0:v}.{wide}, {u0:v}.{y}, #{i}", VECTOR_SHIFT);
    static final Signed ADD_LONG = signed("addl" + LONG, VECTOR_ALU);
    static final Signed SUBTRACT_LONG = signed("subl" + LONG, VECTOR_ALU);
    static final Signed ADD_WIDE = signed("addw" + WIDE, VECTOR_ALU);
    static final Signed SUBTRACT_WIDE = signed("subw" + WIDE, VECTOR_ALU);
    static final Signed MULTIPLY_LONG = signed("mull" + LONG, VECTOR_MULTIPLY);
    static final Signed MULTIPLY_ADD_LONG = signed("mlal" + LONG_ACCUMULATING, VECTOR_MULTIPLY, TWO_ADDRESS);
    static final Signed MULTIPLY_SUBTRACT_LONG = signed("mlsl" + LONG_ACCUMULATING, VECTOR_MULTIPLY, TWO_ADDRESS);
    static final Narrowing XTN = narrowing("xtn", "", VECTOR_SHIFT);
    static final Narrowing SHRN = narrowing("shrn", ", #{i}", VECTOR_SHIFT);
    static final Narrowing SQXTN = narrowing("sqxtn", "", VECTOR_SHUFFLE);
    static final Narrowing SQSHRN = narrowing("sqshrn", ", #{i}", VECTOR_SHUFFLE);
    static final Narrowing SQXTUN = narrowing("sqxtun", "", VECTOR_SHUFFLE);
    static final Narrowing SQSHRUN = narrowing("sqshrun", ", #{i}", VECTOR_SHUFFLE);
    static final Narrowing FCVTN = narrowing("fcvtn", "", VECTOR_CONVERT);
    static final Opcode FCVTL = Opcode.of("fcvtl{2} {d0:v}.{wide}, {u0:v}.{y}", VECTOR_CONVERT);
    static final Signed TO_FLOAT = signed("cvtf" + TWO, VECTOR_CONVERT);
    static final Signed TO_INTEGER =
            new Signed(Opcode.of("fcvtzs" + TWO, VECTOR_CONVERT), Opcode.of("fcvtzu" + TWO, VECTOR_CONVERT));

    /** Counts the bits of each of eight bytes, and adds the counts. */
    static final Opcode COUNT_BITS =
            Opcode.of("cnt {d0:v}.8b, {u0:v}.8b; addv {d0:1}, {d0:v}.8b", VECTOR_ALU, VECTOR_REDUCE);

    static final Opcode DUP_GENERAL = Opcode.of("dup {d0:v}.{y}, {scalarSource}", TRANSFER);
    static final Opcode DUP_LANE = Opcode.of("dup {d0:v}.{y}, {u0:v}.{lane}[{i}]", VECTOR_SHUFFLE);
    static final Opcode INSERT_GENERAL =
            Opcode.of("ins {d0:v}.{lane}[{i}], {scalarSource}", TRANSFER).with(TWO_ADDRESS);
    static final Opcode INSERT_FLOAT = Opcode.of("ins {d0:v}.{lane}[{i}], {u1:v}.{lane}[0]", VECTOR_SHUFFLE)
            .with(TWO_ADDRESS);
    static final Opcode EXTRACT_GENERAL = Opcode.of("umov {scalarResult}, {u0:v}.{lane}[{i}]", TRANSFER);
    static final Opcode EXTRACT_FLOAT = Opcode.of("dup {scalarResult}, {u0:v}.{lane}[{i}]", VECTOR_SHUFFLE);

    static final List<Opcode> ZIP = halves("zip");
    static final List<Opcode> UZP = halves("uzp");
    static final List<Opcode> TRN = halves("trn");
    static final Opcode EXT = Opcode.of("ext" + THREE + ", #{i}", VECTOR_SHUFFLE);
    static final Opcode REV = Opcode.of("rev{i}" + TWO, VECTOR_SHUFFLE);
    static final Opcode TBL = Opcode.of("tbl {d0:v}.16b, {u0:list}, {u1:v}.16b", VECTOR_SHUFFLE);
    static final Opcode TBX =
            Opcode.of("tbx {d0:v}.16b, {u1:list}, {u2:v}.16b", VECTOR_SHUFFLE).with(TWO_ADDRESS);

    private NeonOpcodes() {}

    private static Signed signed(String template, InstructionClass kind, Trait... traits) {
        return new Signed(
                Opcode.of("s" + template, kind).with(traits),
                Opcode.of("u" + template, kind).with(traits));
    }

    private static Narrowing narrowing(String name, String last, InstructionClass kind) {
        return new Narrowing(
                Opcode.of(name + " {d0:v}.{y}, {u0:v}.{wide}" + last, kind),
                Opcode.of(name + "2 {d0:v}.{y}, {u1:v}.{wide}" + last, kind).with(TWO_ADDRESS));
    }

    private static List<Opcode> halves(String name) {
        return List.of(Opcode.of(name + "1" + THREE, VECTOR_SHUFFLE), Opcode.of(name + "2" + THREE, VECTOR_SHUFFLE));
    }
}
