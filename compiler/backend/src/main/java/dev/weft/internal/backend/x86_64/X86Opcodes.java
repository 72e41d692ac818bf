package dev.weft.internal.backend.x86_64;

import static dev.weft.internal.backend.machine.Classes.ATOMIC;
import static dev.weft.internal.backend.machine.Classes.BRANCH;
import static dev.weft.internal.backend.machine.Classes.INT_ALU;
import static dev.weft.internal.backend.machine.Classes.INT_ALU_SHIFTED;
import static dev.weft.internal.backend.machine.Classes.INT_BIT_COUNT;
import static dev.weft.internal.backend.machine.Classes.INT_DIVIDE_32;
import static dev.weft.internal.backend.machine.Classes.INT_DIVIDE_64;
import static dev.weft.internal.backend.machine.Classes.INT_MOVE;
import static dev.weft.internal.backend.machine.Classes.INT_MULTIPLY_32;
import static dev.weft.internal.backend.machine.Classes.INT_MULTIPLY_64;
import static dev.weft.internal.backend.machine.Classes.INT_MULTIPLY_HIGH;
import static dev.weft.internal.backend.machine.Classes.INT_SHIFT;
import static dev.weft.internal.backend.machine.Classes.JUMP;
import static dev.weft.internal.backend.machine.Classes.LOAD_NARROW;
import static dev.weft.internal.backend.machine.Classes.PREFETCH;
import static dev.weft.internal.backend.machine.Trait.ADD_IMMEDIATE;
import static dev.weft.internal.backend.machine.Trait.BARRIER;
import static dev.weft.internal.backend.machine.Trait.BITWISE;
import static dev.weft.internal.backend.machine.Trait.CLEARS_UPPER_HALF;
import static dev.weft.internal.backend.machine.Trait.COMMUTATIVE;
import static dev.weft.internal.backend.machine.Trait.CONSTANT;
import static dev.weft.internal.backend.machine.Trait.FOLDS_LOAD;
import static dev.weft.internal.backend.machine.Trait.MAY_TRAP;
import static dev.weft.internal.backend.machine.Trait.PREFERS_TIE;
import static dev.weft.internal.backend.machine.Trait.REMATERIALIZABLE;
import static dev.weft.internal.backend.machine.Trait.RETURNS;
import static dev.weft.internal.backend.machine.Trait.SIGN_EXTEND;
import static dev.weft.internal.backend.machine.Trait.TERMINATOR;
import static dev.weft.internal.backend.machine.Trait.TWO_ADDRESS;
import static dev.weft.internal.backend.machine.Trait.ZERO_EXTEND;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.CommonOpcodes;
import dev.weft.v1.InstructionClass;

/**
 * The integer and control instructions. In templates, <code>{s}</code> is the suffix for the width, and
 * <code>{x}</code> the last source: the address if there is one, else the last use. {@link X86Syntax} has the rest.
 */
final class X86Opcodes {
    /** The forms of an instruction that combines a destination with a register, an immediate or memory. */
    record Binary(Opcode register, Opcode immediate, Opcode update, Opcode updateImmediate, Opcode locked) {}

    /** The forms of a shift: by an immediate, by CL, and by any register with BMI2. */
    record Shift(Opcode immediate, Opcode byCl, Opcode byAny) {}

    static final Opcode MOV = Opcode.of("movq {u0}, {d0}", INT_MOVE).with(Trait.MOVE);
    static final Opcode MOV_IMMEDIATE = Opcode.of("{constant}", INT_MOVE).with(CONSTANT, REMATERIALIZABLE);
    static final Opcode LEA = word("lea{s} {m}, {d0}", INT_ALU).with(REMATERIALIZABLE);
    static final Opcode LEA_SCALED = word("lea{s} {m}, {d0}", INT_ALU_SHIFTED);

    static final Opcode MOV_LOAD = load("mov{s} {m}, {d0}", Classes.LOAD);
    static final Opcode MOVZB_LOAD = load("movzbl {m}, {d0:4}", LOAD_NARROW);
    static final Opcode MOVZW_LOAD = load("movzwl {m}, {d0:4}", LOAD_NARROW);
    static final Opcode MOVSB_LOAD = load("movsbq {m}, {d0}", LOAD_NARROW);
    static final Opcode MOVSW_LOAD = load("movswq {m}, {d0}", LOAD_NARROW);
    static final Opcode MOVSL_LOAD = load("movslq {m}, {d0}", Classes.LOAD);
    static final Opcode MOV_STORE = Opcode.of("mov{s} {u0}, {m}", Classes.STORE).with(Trait.STORE);
    static final Opcode MOV_STORE_IMMEDIATE =
            Opcode.of("mov{s} ${i}, {m}", Classes.STORE).with(Trait.STORE);
    static final Opcode MOVNTI = Opcode.of("movnti {u0}, {m}", Classes.STORE).with(Trait.STORE);
    static final Opcode PREFETCH_HINT = Opcode.of("prefetch{y} {m}", PREFETCH);

    static final Opcode MOVZB = extension("movzbl {x:1}, {d0:4}", ZERO_EXTEND);
    static final Opcode MOVZW = extension("movzwl {x:2}, {d0:4}", ZERO_EXTEND);
    static final Opcode MOVZL = extension("movl {x:4}, {d0:4}", ZERO_EXTEND);
    static final Opcode MOVSB = extension("movsbq {x:1}, {d0}", SIGN_EXTEND);
    static final Opcode MOVSW = extension("movswq {x:2}, {d0}", SIGN_EXTEND);
    static final Opcode MOVSL = extension("movslq {x:4}, {d0}", SIGN_EXTEND);

    // These three leave the allocator free; once it has chosen, they become ADD or SHL where the registers allow.
    static final Opcode SUM =
            word("lea{s} ({u0:8},{u1:8}), {d0}", INT_ALU).with(Trait.ADD, COMMUTATIVE, PREFERS_TIE, FOLDS_LOAD);
    static final Opcode SUM_IMMEDIATE =
            word("lea{s} {i}({u0:8}), {d0}", INT_ALU).with(ADD_IMMEDIATE, PREFERS_TIE);
    static final Opcode SCALE = word("lea{s} {scaled}, {d0}", INT_SHIFT).with(PREFERS_TIE);

    static final Binary ADD = binary("add", true);
    static final Binary SUB = binary("sub", false, Trait.SUBTRACT);
    static final Binary AND = binary("and", true, BITWISE);
    static final Binary OR = binary("or", true, BITWISE);
    static final Binary XOR = binary("xor", true, BITWISE);
    static final Opcode ANDN = word("andn{s} {x}, {u0}, {d0}", INT_ALU).with(FOLDS_LOAD);
    static final Opcode BLSR = word("blsr{s} {x}, {d0}", INT_ALU).with(FOLDS_LOAD);
    static final Opcode BZHI = word("bzhi{s} {u1}, {u0}, {d0}", INT_ALU);
    static final Opcode BTS = word("bts{s} {u1}, {d0}", INT_SHIFT).with(TWO_ADDRESS);
    static final Opcode BTR = word("btr{s} {u1}, {d0}", INT_SHIFT).with(TWO_ADDRESS);
    static final Opcode NEG = word("neg{s} {d0}", INT_ALU).with(TWO_ADDRESS);
    static final Opcode NOT = word("not{s} {d0}", INT_ALU).with(TWO_ADDRESS);
    static final Opcode BSWAP = word("bswap{s} {d0}", INT_SHIFT).with(TWO_ADDRESS);

    static final Shift SHL = shift("shl");
    static final Shift SHR = shift("shr");
    static final Shift SAR = shift("sar");
    static final Shift ROR = shift("ror");
    static final Shift ROL = shift("rol");
    static final Opcode RORX = word("rorx{s} ${i}, {u0}, {d0}", INT_SHIFT);

    static final Opcode IMUL = multiply("imul{s} {x}, {d0}").with(TWO_ADDRESS, COMMUTATIVE);
    static final Opcode IMUL_IMMEDIATE = multiply("imul{s} ${i}, {x}, {d0}");
    static final Opcode IMUL_WIDE = Opcode.of("imulq {x}", INT_MULTIPLY_HIGH).with(FOLDS_LOAD);
    static final Opcode MUL_WIDE = Opcode.of("mulq {x}", INT_MULTIPLY_HIGH).with(FOLDS_LOAD);
    static final Opcode IDIV = divide("{signToRdx}; idiv{s} {x}");
    static final Opcode DIV = divide("xorl %edx, %edx; div{s} {x}");

    static final Opcode POPCNT = word("popcnt{s} {u0}, {d0}", INT_BIT_COUNT).with(PREFERS_TIE);
    static final Opcode LZCNT = word("lzcnt{s} {u0}, {d0}", INT_BIT_COUNT).with(PREFERS_TIE);
    static final Opcode BSR = Opcode.of("bsr{s} {u0}, {d0}", INT_BIT_COUNT).with(PREFERS_TIE);

    /** TZCNT on cores that have it, and BSF on the others. */
    static final Opcode BSF = Opcode.of("rep bsf{s} {u0}, {d0}", INT_BIT_COUNT).with(PREFERS_TIE);

    static final Opcode XCHG = atomic("xchg{s} {d0}, {m}").with(TWO_ADDRESS);
    static final Opcode XADD = atomic("lock xadd{s} {d0}, {m}").with(TWO_ADDRESS);
    static final Opcode CMPXCHG = atomic("lock cmpxchg{s} {u1}, {m}");
    static final Opcode FETCH_LOOP =
            atomic("mov{s} {m}, {d0}; {l}:; mov{s} {d0}, {d1}; {y}{s} {u0}, {d1}; lock cmpxchg{s} {d1}, {m}; jne {l}");
    static final Opcode MFENCE = Opcode.of("mfence", ATOMIC).with(BARRIER);
    static final Opcode UD2 = Opcode.of("ud2", JUMP).with(BARRIER);

    static final Opcode CALL_SYMBOL = Opcode.of("call {y}", Classes.CALL).with(Trait.CALL);
    static final Opcode CALL_INDIRECT = Opcode.of("call *{u0}", Classes.CALL).with(Trait.CALL);
    static final Opcode TAIL_CALL_SYMBOL = Opcode.of("jmp {y}", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode TAIL_CALL_INDIRECT = Opcode.of("jmp *{u0}", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode RET = Opcode.of("ret", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode JMP_INDIRECT = Opcode.of("jmp *{u0}", JUMP).with(TERMINATOR);
    static final Opcode JMP_TABLE = Opcode.of(
                    "leaq {y}(%rip), {d0}; movslq ({d0},{u0},4), {d1}; addq {d0}, {d1}; {notrack}jmp *{d1}",
                    INT_ALU, Classes.LOAD, INT_ALU, JUMP)
            .with(TERMINATOR);

    static final Opcode READ_STACK_POINTER =
            Opcode.of("movq %rsp, {d0}", INT_MOVE).with(BARRIER);
    static final Opcode WRITE_STACK_POINTER =
            Opcode.of("movq {u0}, %rsp", INT_MOVE).with(BARRIER);
    static final Opcode PROBE_STACK = Opcode.of(
                    "{l}:; orq $0, (%rsp); subq $4096, %rsp; cmpq {u0}, %rsp; ja {l}; movq {u0}, %rsp; orq $0, (%rsp)",
                    Classes.STORE, INT_ALU, BRANCH)
            .with(BARRIER);
    static final Opcode FRAME_ADDRESS = Opcode.of("movq %rbp, {d0}", INT_MOVE);
    static final Opcode RETURN_ADDRESS = Opcode.of("movq 8(%rbp), {d0}", Classes.LOAD);

    static final Opcode TLS_LOCAL_EXEC =
            Opcode.of("movq %fs:0, {d0}; leaq {y}@tpoff({d0}), {d0}", Classes.LOAD, INT_ALU);
    static final Opcode TLS_INITIAL_EXEC =
            Opcode.of("movq %fs:0, {d0}; addq {y}@gottpoff(%rip), {d0}", Classes.LOAD, INT_ALU);

    /** The prefixes pad the sequence to the length that the linker expects when it relaxes it. */
    static final Opcode TLS_GENERAL_DYNAMIC = Opcode.of(
                    "data16 leaq {y}@tlsgd(%rip), %rdi; .value 0x6666; rex64; call __tls_get_addr@PLT", Classes.CALL)
            .with(Trait.CALL);

    static final CommonOpcodes COMMON = new CommonOpcodes(
            new CommonOpcodes.Calls(
                    new CommonOpcodes.Call(CALL_SYMBOL, CALL_INDIRECT),
                    new CommonOpcodes.Call(TAIL_CALL_SYMBOL, TAIL_CALL_INDIRECT),
                    RET,
                    X86Registers.R11,
                    "@PLT",
                    X86Registers.RAX,
                    "endbr64"),
            new CommonOpcodes.Stack(
                    READ_STACK_POINTER, WRITE_STACK_POINTER, PROBE_STACK, FRAME_ADDRESS, RETURN_ADDRESS),
            new CommonOpcodes.ThreadLocals(
                    TLS_LOCAL_EXEC,
                    TLS_INITIAL_EXEC,
                    TLS_GENERAL_DYNAMIC,
                    X86Registers.RAX,
                    X86Registers.ALL.callerSaved()),
            JMP_INDIRECT,
            UD2);

    private X86Opcodes() {}

    private static Opcode word(String template, InstructionClass timing) {
        return Opcode.of(template, timing).with(CLEARS_UPPER_HALF);
    }

    private static Opcode load(String template, InstructionClass timing) {
        return word(template, timing).with(Trait.LOAD, REMATERIALIZABLE);
    }

    private static Opcode extension(String template, Trait kind) {
        return Opcode.of(template, INT_ALU).with(kind, FOLDS_LOAD);
    }

    private static Binary binary(String name, boolean commutes, Trait... traits) {
        Opcode register = word(name + "{s} {x}, {d0}", INT_ALU)
                .with(TWO_ADDRESS, FOLDS_LOAD)
                .with(traits);
        return new Binary(
                commutes ? register.with(COMMUTATIVE) : register,
                word(name + "{s} ${i}, {d0}", INT_ALU).with(TWO_ADDRESS).with(traits),
                update(name + "{s} {u0}, {m}"),
                update(name + "{s} ${i}, {m}"),
                atomic("lock " + name + "{s} {u0}, {m}"));
    }

    private static Opcode update(String template) {
        return Opcode.of(template, Classes.LOAD, INT_ALU, Classes.STORE).with(Trait.LOAD, Trait.STORE);
    }

    private static Shift shift(String name) {
        return new Shift(
                word(name + "{s} ${i}, {d0}", INT_SHIFT).with(TWO_ADDRESS),
                word(name + "{s} %cl, {d0}", INT_SHIFT).with(TWO_ADDRESS),
                word(name + "x{s} {u1}, {u0}, {d0}", INT_SHIFT));
    }

    private static Opcode multiply(String template) {
        return word(template, INT_MULTIPLY_32).wide(INT_MULTIPLY_64).with(FOLDS_LOAD);
    }

    private static Opcode divide(String template) {
        return word(template, INT_DIVIDE_32).wide(INT_DIVIDE_64).with(MAY_TRAP, FOLDS_LOAD);
    }

    private static Opcode atomic(String template) {
        return Opcode.of(template, ATOMIC).with(BARRIER, Trait.LOAD, Trait.STORE);
    }
}
