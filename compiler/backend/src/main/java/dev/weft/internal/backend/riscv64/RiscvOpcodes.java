package dev.weft.internal.backend.riscv64;

import static dev.weft.internal.backend.machine.Classes.ATOMIC;
import static dev.weft.internal.backend.machine.Classes.BRANCH;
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
import static dev.weft.internal.backend.machine.Classes.FLOAT_SELECT;
import static dev.weft.internal.backend.machine.Classes.FLOAT_SQRT_32;
import static dev.weft.internal.backend.machine.Classes.FLOAT_SQRT_64;
import static dev.weft.internal.backend.machine.Classes.FLOAT_STORE;
import static dev.weft.internal.backend.machine.Classes.INT_ALU;
import static dev.weft.internal.backend.machine.Classes.INT_ALU_SHIFTED;
import static dev.weft.internal.backend.machine.Classes.INT_BIT_COUNT;
import static dev.weft.internal.backend.machine.Classes.INT_DIVIDE_32;
import static dev.weft.internal.backend.machine.Classes.INT_DIVIDE_64;
import static dev.weft.internal.backend.machine.Classes.INT_MOVE;
import static dev.weft.internal.backend.machine.Classes.INT_MULTIPLY_32;
import static dev.weft.internal.backend.machine.Classes.INT_MULTIPLY_64;
import static dev.weft.internal.backend.machine.Classes.INT_MULTIPLY_HIGH;
import static dev.weft.internal.backend.machine.Classes.INT_SELECT;
import static dev.weft.internal.backend.machine.Classes.INT_SHIFT;
import static dev.weft.internal.backend.machine.Classes.JUMP;
import static dev.weft.internal.backend.machine.Classes.LOAD_NARROW;
import static dev.weft.internal.backend.machine.Classes.PREFETCH;
import static dev.weft.internal.backend.machine.Classes.TRANSFER;
import static dev.weft.internal.backend.machine.Trait.ADD_IMMEDIATE;
import static dev.weft.internal.backend.machine.Trait.BARRIER;
import static dev.weft.internal.backend.machine.Trait.BITWISE;
import static dev.weft.internal.backend.machine.Trait.COMPARE_BRANCH;
import static dev.weft.internal.backend.machine.Trait.CONDITIONAL;
import static dev.weft.internal.backend.machine.Trait.CONSTANT;
import static dev.weft.internal.backend.machine.Trait.MOVE;
import static dev.weft.internal.backend.machine.Trait.REMATERIALIZABLE;
import static dev.weft.internal.backend.machine.Trait.RETURNS;
import static dev.weft.internal.backend.machine.Trait.SIGNS_UPPER_HALF;
import static dev.weft.internal.backend.machine.Trait.SIGN_EXTEND;
import static dev.weft.internal.backend.machine.Trait.TERMINATOR;
import static dev.weft.internal.backend.machine.Trait.TWO_ADDRESS;
import static dev.weft.internal.backend.machine.Trait.ZERO_EXTEND;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.CommonOpcodes;
import dev.weft.v1.InstructionClass;
import java.util.List;

/**
 * The instructions. In templates, <code>{w}</code> is "w" at a width of four bytes, <code>{f}</code> is "s" or "d", and
 * <code>{z}</code> is the letter of a memory access's size. {@link RiscvSyntax} has the rest.
 */
final class RiscvOpcodes {
    /** The forms of an operation on two registers, and on a register and an immediate. */
    record Binary(Opcode register, Opcode immediate) {}

    static final Opcode MV = Opcode.of("mv {d0}, {u0}", INT_MOVE).with(MOVE);
    static final Opcode LI = Opcode.of("li {d0}, {i}", INT_MOVE).with(CONSTANT, REMATERIALIZABLE);
    static final Opcode LI_WORD = Opcode.chain(
                    List.of(Opcode.of("lui {d0}, {upper}", INT_MOVE), Opcode.of("addiw {d0}, {u0}, {lower}", INT_ALU)))
            .with(CONSTANT, REMATERIALIZABLE);
    static final Opcode LI_LONG = Opcode.of("li {d0}, {i}", INT_MOVE, INT_ALU).with(CONSTANT, REMATERIALIZABLE);
    static final Opcode LI_POOLED =
            Opcode.of("ld {d0}, {y}", INT_ALU, Classes.LOAD).with(CONSTANT, REMATERIALIZABLE);
    static final Opcode LLA = Opcode.of("lla {d0}, {y}", INT_ALU, INT_ALU).with(REMATERIALIZABLE);
    static final Opcode LA_GOT = Opcode.of(
                    "{l}:; auipc {d0}, %got_pcrel_hi({y}); ld {d0}, %pcrel_lo({l})({d0})", INT_ALU, Classes.LOAD)
            .with(REMATERIALIZABLE);
    static final Opcode ADDRESS = Opcode.of("addi {d0}, {sum}", INT_ALU).with(REMATERIALIZABLE);

    static final Opcode LOAD_WORD = load("l{z} {d0}, {m}", Classes.LOAD);
    static final Opcode LOAD_WORD_UNSIGNED = load("lwu {d0}, {m}", Classes.LOAD);
    static final Opcode LOAD_SHORT = load("l{z} {d0}, {m}", LOAD_NARROW);
    static final Opcode LOAD_SHORT_UNSIGNED = load("l{z}u {d0}, {m}", LOAD_NARROW);
    static final Opcode LOAD_FLOAT = load("fl{z} {d0}, {m}", FLOAT_LOAD);
    static final Opcode STORE_INTEGER =
            Opcode.of("s{z} {u0}, {m}", Classes.STORE).with(Trait.STORE);
    static final Opcode STORE_FLOAT = Opcode.of("fs{z} {u0}, {m}", FLOAT_STORE).with(Trait.STORE);
    static final Opcode PREFETCH_LINE = Opcode.of("prefetch.{y} {m}", PREFETCH);

    static final Binary ADD = new Binary(
            word("add{w} {d0}, {u0}, {u1}", INT_ALU).with(Trait.ADD),
            word("addi{w} {d0}, {u0}, {i}", INT_ALU).with(ADD_IMMEDIATE));
    static final Binary AND = logic("and");
    static final Binary OR = logic("or");
    static final Binary XOR = logic("xor");
    static final Binary SLL = shift("sll");
    static final Binary SRL = shift("srl");
    static final Binary SRA = shift("sra");
    static final Binary SLT =
            new Binary(Opcode.of("slt {d0}, {u0}, {u1}", INT_ALU), Opcode.of("slti {d0}, {u0}, {i}", INT_ALU));
    static final Binary SLTU =
            new Binary(Opcode.of("sltu {d0}, {u0}, {u1}", INT_ALU), Opcode.of("sltiu {d0}, {u0}, {i}", INT_ALU));
    static final Opcode SUB = word("sub{w} {d0}, {u0}, {u1}", INT_ALU).with(Trait.SUBTRACT);
    static final Opcode MUL = word("mul{w} {d0}, {u0}, {u1}", INT_MULTIPLY_32).wide(INT_MULTIPLY_64);
    static final Opcode MULH = Opcode.of("mulh {d0}, {u0}, {u1}", INT_MULTIPLY_HIGH);
    static final Opcode MULHU = Opcode.of("mulhu {d0}, {u0}, {u1}", INT_MULTIPLY_HIGH);
    static final Opcode DIV = divide("div");
    static final Opcode DIVU = divide("divu");
    static final Opcode REM = divide("rem");
    static final Opcode REMU = divide("remu");

    static final Opcode SEXT_W = Opcode.of("sext.w {d0}, {u0}", INT_ALU).with(SIGN_EXTEND);
    static final Opcode ZEXT_B = Opcode.of("andi {d0}, {u0}, 255", INT_ALU).with(ZERO_EXTEND);
    static final Opcode SEXT_BY_SHIFTS = shiftedUpAndDown("srai").with(SIGN_EXTEND);
    static final Opcode ZEXT_BY_SHIFTS = shiftedUpAndDown("srli").with(ZERO_EXTEND);

    // Zba and Zbb.
    static final Opcode SEXT = Opcode.of("sext.{kept} {d0}, {u0}", INT_ALU).with(SIGN_EXTEND);
    static final Opcode ZEXT = Opcode.of("zext.{kept} {d0}, {u0}", INT_ALU).with(ZERO_EXTEND);
    static final Opcode SHIFT_ADD = Opcode.of("sh{i}add {d0}, {u0}, {u1}", INT_ALU_SHIFTED);
    static final Opcode SHIFT_WORD = Opcode.of("slli.uw {d0}, {u0}, {i}", INT_SHIFT);
    static final Opcode SHIFT_ADD_WORD = Opcode.of("sh{i}add.uw {d0}, {u0}, {u1}", INT_ALU_SHIFTED);
    static final Opcode EXTREME = Opcode.of("{y} {d0}, {u0}, {u1}", INT_ALU).with(BITWISE);
    static final Opcode WITH_INVERSE = Opcode.of("{y} {d0}, {u0}, {u1}", INT_ALU);
    static final Opcode COUNT = word("{y}{w} {d0}, {u0}", INT_BIT_COUNT);
    static final Opcode REV8 = Opcode.of("rev8 {d0}, {u0}", INT_SHIFT);
    static final Binary ROR = shift("ror");

    static final Opcode BRANCH_ON_REGISTERS =
            Opcode.of("{branch}", BRANCH).with(TERMINATOR, CONDITIONAL, COMPARE_BRANCH);

    /** Use 1 if uses 2 and 3 meet the condition, else use 0. Cores fuse a branch over one move. */
    static final Opcode SELECT = Opcode.of("b{not} {u2}, {u3}, {l}; mv {d0}, {u1}; {l}:", INT_SELECT)
            .with(TWO_ADDRESS, BITWISE, Trait.MAY_SKIP_MOVE);

    static final Opcode SELECT_FLOAT = Opcode.of("b{not} {u2}, {u3}, {l}; fmv.{f} {d0}, {u1}; {l}:", FLOAT_SELECT)
            .with(TWO_ADDRESS, Trait.MAY_SKIP_MOVE);

    static final Opcode FMV = Opcode.of("fmv.{f} {d0}, {u0}", FLOAT_MOVE).with(MOVE);
    static final Opcode FLOAT_ZERO = Opcode.of("fmv.{z}.x {d0}, zero", TRANSFER).with(REMATERIALIZABLE);
    static final Opcode FLOAT_POOLED =
            Opcode.of("fl{z} {d0}, {y}, t6", INT_ALU, FLOAT_LOAD).with(REMATERIALIZABLE);
    static final Opcode TO_FLOAT_BANK = Opcode.of("fmv.{z}.x {d0}, {u0}", TRANSFER);
    static final Opcode TO_INTEGER_BANK = word("fmv.x.{z} {d0}, {u0}", TRANSFER);
    static final Opcode FADD =
            Opcode.of("fadd.{f} {d0}, {u0}, {u1}", FLOAT_ADD_32).wide(FLOAT_ADD_64);
    static final Opcode FSUB =
            Opcode.of("fsub.{f} {d0}, {u0}, {u1}", FLOAT_ADD_32).wide(FLOAT_ADD_64);
    static final Opcode FMUL =
            Opcode.of("fmul.{f} {d0}, {u0}, {u1}", FLOAT_MULTIPLY_32).wide(FLOAT_MULTIPLY_64);
    static final Opcode FDIV =
            Opcode.of("fdiv.{f} {d0}, {u0}, {u1}", FLOAT_DIVIDE_32).wide(FLOAT_DIVIDE_64);
    static final Opcode FSQRT = Opcode.of("fsqrt.{f} {d0}, {u0}", FLOAT_SQRT_32).wide(FLOAT_SQRT_64);
    static final Opcode FMIN = Opcode.of("fmin.{f} {d0}, {u0}, {u1}", FLOAT_COMPARE);
    static final Opcode FMAX = Opcode.of("fmax.{f} {d0}, {u0}, {u1}", FLOAT_COMPARE);
    static final Opcode FNEG = Opcode.of("fneg.{f} {d0}, {u0}", FLOAT_MOVE);
    static final Opcode FABS = Opcode.of("fabs.{f} {d0}, {u0}", FLOAT_MOVE);
    static final Opcode FMADD = fused("fmadd");
    static final Opcode FMSUB = fused("fmsub");
    static final Opcode FNMSUB = fused("fnmsub");
    static final Opcode FNMADD = fused("fnmadd");
    static final Opcode FEQ = Opcode.of("feq.{f} {d0}, {u0}, {u1}", FLOAT_COMPARE);
    static final Opcode FLT = Opcode.of("flt.{f} {d0}, {u0}, {u1}", FLOAT_COMPARE);
    static final Opcode FLE = Opcode.of("fle.{f} {d0}, {u0}, {u1}", FLOAT_COMPARE);

    /** The symbol names the formats, as "d.w". */
    static final Opcode FCVT = Opcode.of("fcvt.{y} {d0}, {u0}", FLOAT_CONVERT);

    static final Opcode FCVT_TO_INTEGER = word("fcvt.{y} {d0}, {u0}, rtz", FLOAT_CONVERT);

    static final Opcode FENCE = Opcode.of("fence {y}", ATOMIC).with(BARRIER);
    static final Opcode AMO = atomic("amo{y}.{z}.aqrl {d0}, {u1}, ({u0})");

    /** Applies an operation with use 1 to the bits of use 2, in the word that use 0 points to. */
    static final Opcode MASKED_AMO = masked("{y} {d1}, {d0}, {u1}; xor {d1}, {d1}, {d0}");

    static final Opcode MASKED_SWAP = masked("xor {d1}, {u1}, {d0}");

    /** Stores use 2 in the bits of use 3, if they equal use 1. */
    static final Opcode COMPARE_SWAP = atomic("{l}:; lr.{z}.aqrl {d0}, ({u0}); and {d1}, {d0}, {u3}; bne {d1}, {u1}, 1f"
            + "; xor {d1}, {d0}, {u1}; or {d1}, {d1}, {u2}; sc.{z}.rl {d1}, {d1}, ({u0}); bnez {d1}, {l}; 1:");

    static final Opcode EBREAK = Opcode.of("ebreak", JUMP).with(BARRIER);
    static final Opcode CALL_SYMBOL = Opcode.of("call {y}", Classes.CALL).with(Trait.CALL);
    static final Opcode CALL_INDIRECT = Opcode.of("jalr {u0}", Classes.CALL).with(Trait.CALL);
    static final Opcode TAIL_CALL_SYMBOL = Opcode.of("tail {y}", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode TAIL_CALL_INDIRECT = Opcode.of("jr {u0}", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode RET = Opcode.of("ret", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode JR = Opcode.of("jr {u0}", JUMP).with(TERMINATOR);
    static final Opcode JUMP_TABLE = Opcode.of(
                    "slli {d0}, {u0}, 2; lla t6, {y}; add {d0}, {d0}, t6; lw {d0}, 0({d0}); add t6, t6, {d0}; jr t6",
                    INT_SHIFT,
                    INT_ALU,
                    INT_ALU,
                    Classes.LOAD,
                    INT_ALU,
                    JUMP)
            .with(TERMINATOR);

    static final Opcode READ_STACK_POINTER = Opcode.of("mv {d0}, sp", INT_MOVE).with(BARRIER);
    static final Opcode WRITE_STACK_POINTER = Opcode.of("mv sp, {u0}", INT_MOVE).with(BARRIER);
    static final Opcode PROBE_STACK = Opcode.of(
                    "li t6, 4096; {l}:; ld zero, 0(sp); sub sp, sp, t6; bgtu sp, {u0}, {l}; mv sp, {u0}; ld zero, 0(sp)",
                    Classes.LOAD,
                    INT_ALU,
                    BRANCH)
            .with(BARRIER);
    static final Opcode FRAME_ADDRESS = Opcode.of("mv {d0}, s0", INT_MOVE);
    static final Opcode RETURN_ADDRESS = Opcode.of("ld {d0}, -8(s0)", Classes.LOAD);

    /** Puts a base register plus an offset that no instruction can hold into T6. */
    static final Opcode FAR_BASE = Opcode.of("li t6, {i}; add t6, t6, {u0}", INT_MOVE, INT_ALU);

    static final Opcode TLS_LOCAL_EXEC = Opcode.of(
            "lui {d0}, %tprel_hi({y}); add {d0}, {d0}, tp, %tprel_add({y}); addi {d0}, {d0}, %tprel_lo({y})",
            INT_MOVE, INT_ALU, INT_ALU);
    static final Opcode TLS_INITIAL_EXEC =
            Opcode.of("la.tls.ie {d0}, {y}; add {d0}, {d0}, tp", INT_ALU, Classes.LOAD, INT_ALU);
    static final Opcode TLS_GENERAL_DYNAMIC = Opcode.of("la.tls.gd a0, {y}; call __tls_get_addr@plt", Classes.CALL)
            .with(Trait.CALL);

    static final CommonOpcodes COMMON = new CommonOpcodes(
            new CommonOpcodes.Calls(
                    new CommonOpcodes.Call(CALL_SYMBOL, CALL_INDIRECT),
                    new CommonOpcodes.Call(TAIL_CALL_SYMBOL, TAIL_CALL_INDIRECT),
                    RET,
                    RiscvRegisters.T1,
                    "@plt",
                    Register.NONE,
                    ""),
            new CommonOpcodes.Stack(
                    READ_STACK_POINTER, WRITE_STACK_POINTER, PROBE_STACK, FRAME_ADDRESS, RETURN_ADDRESS),
            new CommonOpcodes.ThreadLocals(
                    TLS_LOCAL_EXEC,
                    TLS_INITIAL_EXEC,
                    TLS_GENERAL_DYNAMIC,
                    RiscvRegisters.A0,
                    RiscvRegisters.ALL.callerSaved()),
            JR,
            EBREAK);

    private RiscvOpcodes() {}

    private static Opcode word(String template, InstructionClass timing) {
        return Opcode.of(template, timing).with(SIGNS_UPPER_HALF);
    }

    /** Use 0, unless uses 1 and 2 meet the condition: then a simple instruction's result on the uses that follow. */
    static Opcode conditional(Opcode simple) {
        String skipped = simple.template().replace("{u0", "{u3").replace("{u1", "{u4");
        return Opcode.of("b{not} {u1}, {u2}, {l}; " + skipped + "; {l}:", INT_SELECT)
                .with(TWO_ADDRESS, Trait.MAY_SKIP_MOVE);
    }

    private static Opcode load(String template, InstructionClass timing) {
        return Opcode.of(template, timing).with(Trait.LOAD, REMATERIALIZABLE);
    }

    private static Binary logic(String name) {
        return new Binary(
                Opcode.of(name + " {d0}, {u0}, {u1}", INT_ALU).with(BITWISE),
                Opcode.of(name + "i {d0}, {u0}, {i}", INT_ALU).with(BITWISE));
    }

    private static Binary shift(String name) {
        return new Binary(
                word(name + "{w} {d0}, {u0}, {u1}", INT_SHIFT), word(name + "i{w} {d0}, {u0}, {i}", INT_SHIFT));
    }

    private static Opcode shiftedUpAndDown(String down) {
        return Opcode.chain(List.of(
                Opcode.of("slli {d0}, {u0}, {rest}", INT_SHIFT), Opcode.of(down + " {d0}, {u0}, {rest}", INT_SHIFT)));
    }

    private static Opcode divide(String name) {
        return word(name + "{w} {d0}, {u0}, {u1}", INT_DIVIDE_32).wide(INT_DIVIDE_64);
    }

    private static Opcode fused(String name) {
        return Opcode.of(name + ".{f} {d0}, {u0}, {u1}, {u2}", FLOAT_FMA_32).wide(FLOAT_FMA_64);
    }

    private static Opcode atomic(String template) {
        return Opcode.of(template, ATOMIC).with(BARRIER);
    }

    /** A loop around code that leaves in definition 1 the bits that are to change. */
    private static Opcode masked(String changes) {
        return atomic("{l}:; lr.w.aqrl {d0}, ({u0}); " + changes
                + "; and {d1}, {d1}, {u2}; xor {d1}, {d1}, {d0}; sc.w.rl {d1}, {d1}, ({u0}); bnez {d1}, {l}");
    }
}
