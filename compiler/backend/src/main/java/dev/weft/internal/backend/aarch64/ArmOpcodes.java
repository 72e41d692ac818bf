package dev.weft.internal.backend.aarch64;

import static dev.weft.internal.backend.machine.Classes.ATOMIC;
import static dev.weft.internal.backend.machine.Classes.FLOAT_ADD_32;
import static dev.weft.internal.backend.machine.Classes.FLOAT_ADD_64;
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
import static dev.weft.internal.backend.machine.Classes.LOAD_PAIR;
import static dev.weft.internal.backend.machine.Classes.PREFETCH;
import static dev.weft.internal.backend.machine.Classes.STORE_PAIR;
import static dev.weft.internal.backend.machine.Classes.TRANSFER;
import static dev.weft.internal.backend.machine.Classes.VECTOR_LOAD;
import static dev.weft.internal.backend.machine.Classes.VECTOR_STORE;
import static dev.weft.internal.backend.machine.Trait.ADD_IMMEDIATE;
import static dev.weft.internal.backend.machine.Trait.BARRIER;
import static dev.weft.internal.backend.machine.Trait.BITWISE;
import static dev.weft.internal.backend.machine.Trait.CLEARS_UPPER_HALF;
import static dev.weft.internal.backend.machine.Trait.COMMUTATIVE;
import static dev.weft.internal.backend.machine.Trait.CONSTANT;
import static dev.weft.internal.backend.machine.Trait.MOVE;
import static dev.weft.internal.backend.machine.Trait.REMATERIALIZABLE;
import static dev.weft.internal.backend.machine.Trait.RETURNS;
import static dev.weft.internal.backend.machine.Trait.SIGN_EXTEND;
import static dev.weft.internal.backend.machine.Trait.TERMINATOR;
import static dev.weft.internal.backend.machine.Trait.ZERO_EXTEND;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.CommonOpcodes;
import dev.weft.v1.InstructionClass;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The scalar instructions. {@link ArmSyntax} explains the placeholders that are this target's own. */
final class ArmOpcodes {
    /** The forms of an instruction whose second source is a register, or one modified as the symbol says. */
    record Binary(Opcode plain, Opcode modified) {}

    /** The forms of a logical instruction. The complemented ones invert their second source. */
    record Logic(Binary direct, Binary complemented, Opcode immediate) {}

    record Shift(String name, Opcode immediate, Opcode variable) {}

    /** A product by itself, added to the third source, and subtracted from it. */
    record Product(Opcode alone, Opcode added, Opcode subtracted) {}

    /** An atomic update as one instruction of the LSE extension, and as a loop of exclusive accesses. */
    record Update(Opcode single, Opcode loop) {}

    static final Opcode MOV = Opcode.of("mov {d0}, {u0}", INT_MOVE).with(MOVE);

    /** By the number of instructions, less one. */
    static final List<Opcode> CONSTANTS = IntStream.rangeClosed(1, 4)
            .mapToObj(count -> Opcode.chain(IntStream.range(0, count)
                            .mapToObj(step -> Opcode.of("{move" + step + "}", INT_MOVE))
                            .toList())
                    .with(CONSTANT, REMATERIALIZABLE))
            .toList();

    static final Opcode PAGE = Opcode.of("adrp {d0}, {y}", INT_ALU).with(REMATERIALIZABLE);
    static final Opcode ADDRESS = Opcode.chain(List.of(PAGE, Opcode.of("add {d0}, {u0}, :lo12:{y}", INT_ALU)))
            .with(REMATERIALIZABLE);
    static final Opcode ADDRESS_FROM_TABLE = Opcode.chain(List.of(
                    Opcode.of("adrp {d0}, :got:{y}", INT_ALU),
                    Opcode.of("ldr {d0}, [{u0}, :got_lo12:{y}]", Classes.LOAD)))
            .with(REMATERIALIZABLE);
    static final Opcode ADDRESS_IN_FRAME = Opcode.of("{sum}", INT_ALU).with(REMATERIALIZABLE);
    static final Opcode THREAD_LOCAL_EXEC = Opcode.of(
            "mrs {d0}, tpidr_el0; add {d0}, {d0}, #:tprel_hi12:{y}, lsl #12; add {d0}, {d0}, #:tprel_lo12_nc:{y}",
            INT_ALU,
            INT_ALU,
            INT_ALU);
    static final Opcode THREAD_INITIAL_EXEC = Opcode.of(
            "adrp {d0}, :gottprel:{y}; ldr {d0}, [{d0}, #:gottprel_lo12:{y}]; mrs x16, tpidr_el0; add {d0}, {d0}, x16",
            INT_ALU,
            Classes.LOAD,
            INT_ALU,
            INT_ALU);

    /** A call that keeps every register but X0. */
    static final Opcode THREAD_DESCRIPTOR = Opcode.of(
                    "adrp x0, :tlsdesc:{y}; ldr x16, [x0, #:tlsdesc_lo12:{y}]; add x0, x0, #:tlsdesc_lo12:{y}; "
                            + ".tlsdesccall {y}; blr x16; mrs x16, tpidr_el0; add x0, x0, x16",
                    Classes.CALL)
            .with(Trait.CALL);

    static final Binary ADD = binary("add", COMMUTATIVE, Trait.ADD);
    static final Binary SUB = binary("sub", Trait.SUBTRACT);
    static final Opcode ADD_CONSTANT = word("add {d0}, {u0}, #{i}", INT_ALU).with(ADD_IMMEDIATE);
    static final Opcode NEG = word("neg {d0}, {u0}", INT_ALU);
    static final Opcode MVN = word("mvn {d0}, {u0}", INT_ALU);
    static final Logic AND = logic("and", "bic");
    static final Logic ORR = logic("orr", "orn");
    static final Logic EOR = logic("eor", "eon");
    static final Shift LSL = shift("lsl");
    static final Shift LSR = shift("lsr");
    static final Shift ASR = shift("asr");
    static final Shift ROR = shift("ror");

    /** The immediate is the field's position, and the symbol its length. */
    static final Opcode UBFX = word("ubfx {d0}, {u0}, #{i}, #{y}", INT_SHIFT);

    static final Opcode SBFX = word("sbfx {d0}, {u0}, #{i}, #{y}", INT_SHIFT);
    static final Opcode UBFIZ = word("ubfiz {d0}, {u0}, #{i}, #{y}", INT_SHIFT);
    static final Opcode SBFIZ = word("sbfiz {d0}, {u0}, #{i}, #{y}", INT_SHIFT);
    static final Opcode ZERO_EXTEND_NARROW =
            Opcode.of("and {d0:4}, {u0:4}, #{lowBits}", INT_ALU).with(ZERO_EXTEND);
    static final Opcode ZERO_EXTEND_WORD =
            Opcode.of("mov {d0:4}, {u0:4}", INT_MOVE).with(ZERO_EXTEND);
    static final Opcode SIGN_EXTEND_ANY =
            Opcode.of("sbfx {d0}, {u0}, #0, #{i}", INT_SHIFT).with(SIGN_EXTEND);

    static final Product MUL = new Product(
            multiply("mul {d0}, {u0}, {u1}").with(COMMUTATIVE),
            multiply("madd {d0}, {u0}, {u1}, {u2}"),
            multiply("msub {d0}, {u0}, {u1}, {u2}"));
    static final Product SMULL = widening("s");
    static final Product UMULL = widening("u");
    static final Opcode SMULH = Opcode.of("smulh {d0}, {u0}, {u1}", INT_MULTIPLY_HIGH);
    static final Opcode UMULH = Opcode.of("umulh {d0}, {u0}, {u1}", INT_MULTIPLY_HIGH);
    static final Opcode SDIV = word("sdiv {d0}, {u0}, {u1}", INT_DIVIDE_32).wide(INT_DIVIDE_64);
    static final Opcode UDIV = word("udiv {d0}, {u0}, {u1}", INT_DIVIDE_32).wide(INT_DIVIDE_64);
    static final Opcode CLZ = word("clz {d0}, {u0}", INT_BIT_COUNT);
    static final Opcode RBIT = word("rbit {d0}, {u0}", INT_SHIFT);
    static final Opcode REV = word("rev {d0}, {u0}", INT_SHIFT);
    static final Opcode REV16 = word("rev16 {d0}, {u0}", INT_SHIFT);

    static final Opcode FMOV = Opcode.of("fmov {d0}, {u0}", FLOAT_MOVE).with(MOVE);
    static final Opcode FMOV_ACROSS = word("fmov {d0}, {u0}", TRANSFER);
    static final Opcode FLOAT_ZERO = Opcode.of("movi {d0:8}, #0", FLOAT_MOVE).with(REMATERIALIZABLE);
    static final Opcode FLOAT_SMALL = Opcode.of("fmov {d0}, #{y}", FLOAT_MOVE).with(REMATERIALIZABLE);
    static final Opcode FLOAT_FROM_BITS =
            Opcode.of("{bits}; fmov {d0}, {scratch}", INT_MOVE, TRANSFER).with(REMATERIALIZABLE);
    static final Opcode LITERAL = Opcode.of("adrp x16, {y}; ldr {d0}, [x16, :lo12:{y}]", INT_ALU, FLOAT_LOAD)
            .with(REMATERIALIZABLE);
    static final Opcode FADD =
            Opcode.of("fadd {d0}, {u0}, {u1}", FLOAT_ADD_32).wide(FLOAT_ADD_64).with(COMMUTATIVE);
    static final Opcode FSUB = Opcode.of("fsub {d0}, {u0}, {u1}", FLOAT_ADD_32).wide(FLOAT_ADD_64);
    static final Opcode FMUL = Opcode.of("fmul {d0}, {u0}, {u1}", FLOAT_MULTIPLY_32)
            .wide(FLOAT_MULTIPLY_64)
            .with(COMMUTATIVE);
    static final Opcode FDIV =
            Opcode.of("fdiv {d0}, {u0}, {u1}", FLOAT_DIVIDE_32).wide(FLOAT_DIVIDE_64);
    static final Opcode FSQRT = Opcode.of("fsqrt {d0}, {u0}", FLOAT_SQRT_32).wide(FLOAT_SQRT_64);
    static final Opcode FRINTM = Opcode.of("frintm {d0}, {u0}", FLOAT_CONVERT);
    static final Opcode FRINTP = Opcode.of("frintp {d0}, {u0}", FLOAT_CONVERT);
    static final Opcode FRINTZ = Opcode.of("frintz {d0}, {u0}", FLOAT_CONVERT);
    static final Opcode FRINTX = Opcode.of("frintx {d0}, {u0}", FLOAT_CONVERT);
    static final Opcode FMINNM =
            Opcode.of("fminnm {d0}, {u0}, {u1}", FLOAT_ADD_32).wide(FLOAT_ADD_64);
    static final Opcode FMAXNM =
            Opcode.of("fmaxnm {d0}, {u0}, {u1}", FLOAT_ADD_32).wide(FLOAT_ADD_64);
    static final Opcode FNEG = Opcode.of("fneg {d0}, {u0}", FLOAT_MOVE);
    static final Opcode FABS = Opcode.of("fabs {d0}, {u0}", FLOAT_MOVE);

    /** Indexed by 1 if the product is negated, plus 2 if the addend is. */
    static final List<Opcode> FUSED = Stream.of("fmadd", "fmsub", "fnmsub", "fnmadd")
            .map(name ->
                    Opcode.of(name + " {d0}, {u0}, {u1}, {u2}", FLOAT_FMA_32).wide(FLOAT_FMA_64))
            .toList();

    /** The symbol is the mnemonic, and the immediate the width of the source. */
    static final Opcode CONVERT = word("{y} {d0}, {source}", FLOAT_CONVERT);

    static final Opcode LDR = load("ldr {d0}", Classes.LOAD);
    static final Opcode LDRB = load("ldrb {d0:4}", LOAD_NARROW);
    static final Opcode LDRH = load("ldrh {d0:4}", LOAD_NARROW);
    static final Opcode LDRSB = load("ldrsb {d0:8}", LOAD_NARROW);
    static final Opcode LDRSH = load("ldrsh {d0:8}", LOAD_NARROW);
    static final Opcode LDRSW = load("ldrsw {d0:8}", Classes.LOAD);
    static final Opcode LDR_FLOAT = load("ldr {d0}", FLOAT_LOAD);
    static final Opcode LDR_VECTOR = load("ldr {d0}", VECTOR_LOAD);
    static final Opcode LDP = Opcode.of("ldp {d0}, {d1}, {m}", LOAD_PAIR).with(Trait.LOAD);
    static final Opcode STR = store("str{size} {u0}", Classes.STORE);
    static final Opcode STR_FLOAT = store("str {u0}", FLOAT_STORE);
    static final Opcode STR_VECTOR = store("str {u0}", VECTOR_STORE);
    static final Opcode STP = Opcode.of("stp {u0}, {u1}, {m}", STORE_PAIR).with(Trait.STORE);
    static final Opcode PRFM = Opcode.of("{reach}prfm {y}, {m}", PREFETCH);

    static final Opcode LDAR = atomic("ldar{size} {d0}, [{u0:8}]");
    static final Opcode STLR = atomic("stlr{size} {u1}, [{u0:8}]");
    static final Opcode DMB = atomic("dmb {y}");
    static final Update SWAP = update("swp", "mov {scratch}, {u1}");
    static final Update FETCH_ADD = update("ldadd", "add {scratch}, {d0}, {u1}");
    static final Update FETCH_CLEAR = update("ldclr", "bic {scratch}, {d0}, {u1}");
    static final Update FETCH_OR = update("ldset", "orr {scratch}, {d0}, {u1}");
    static final Update FETCH_XOR = update("ldeor", "eor {scratch}, {d0}, {u1}");
    static final Update COMPARE_SWAP = new Update(
            atomic("cas{acquire}{release}{size} {d0}, {u2}, [{u0:8}]"),
            atomic("{l}: ld{acquire}xr{size} {d0}, [{u0:8}]; cmp {d0}, {u1}; b.ne .+12; "
                    + "st{release}xr{size} w16, {u2}, [{u0:8}]; cbnz w16, {l}"));

    static final Opcode BL = Opcode.of("bl {y}", Classes.CALL).with(Trait.CALL);
    static final Opcode BLR = Opcode.of("blr {u0}", Classes.CALL).with(Trait.CALL);
    static final Opcode TAIL_CALL = Opcode.of("b {y}", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode TAIL_CALL_INDIRECT = Opcode.of("br {u0}", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode RET = Opcode.of("ret", JUMP).with(TERMINATOR, RETURNS);
    static final Opcode BR = Opcode.of("br {u0}", JUMP).with(TERMINATOR);
    static final Opcode BR_TABLE = Opcode.of(
                    "adrp x16, {y}; add x16, x16, :lo12:{y}; ldrsw {d0}, [x16, {u0}, lsl #2]; add {d0}, x16, {d0}; br {d0}",
                    INT_ALU,
                    INT_ALU,
                    Classes.LOAD,
                    INT_ALU,
                    JUMP)
            .with(TERMINATOR);

    /** {@code bti j}, spelled so that any assembler takes it. */
    static final Opcode LANDING_PAD = Opcode.of("hint #36", INT_ALU).with(BARRIER);

    static final Opcode BRK = Opcode.of("brk #1000", JUMP).with(BARRIER);
    static final Opcode FRAME_ADDRESS = Opcode.of("mov {d0}, x29", INT_MOVE);
    static final Opcode RETURN_ADDRESS = Opcode.of("ldr {d0}, [x29, #8]", Classes.LOAD);
    static final Opcode READ_STACK_POINTER = Opcode.of("mov {d0}, sp", INT_MOVE).with(BARRIER);
    static final Opcode WRITE_STACK_POINTER =
            Opcode.of("mov sp, {u0}", INT_MOVE).with(BARRIER);
    static final Opcode PROBE_STACK = Opcode.of(
                    "{l}: ldr xzr, [sp]; sub sp, sp, #4096; cmp sp, {u0}; b.hi {l}; mov sp, {u0}; ldr xzr, [sp]",
                    INT_ALU)
            .with(BARRIER);

    static final CommonOpcodes COMMON = new CommonOpcodes(
            new CommonOpcodes.Calls(
                    new CommonOpcodes.Call(BL, BLR),
                    new CommonOpcodes.Call(TAIL_CALL, TAIL_CALL_INDIRECT),
                    RET,
                    ArmRegisters.TAIL_TARGET,
                    "",
                    Register.NONE,
                    LANDING_PAD.template()),
            new CommonOpcodes.Stack(
                    READ_STACK_POINTER, WRITE_STACK_POINTER, PROBE_STACK, FRAME_ADDRESS, RETURN_ADDRESS),
            new CommonOpcodes.ThreadLocals(
                    THREAD_LOCAL_EXEC, THREAD_INITIAL_EXEC, THREAD_DESCRIPTOR, ArmRegisters.X0, 0),
            BR,
            BRK);

    private ArmOpcodes() {}

    private static Opcode word(String template, InstructionClass kind) {
        return Opcode.of(template, kind).with(CLEARS_UPPER_HALF);
    }

    private static Binary binary(String name, Trait... traits) {
        return new Binary(
                word(name + " {d0}, {u0}, {u1}", INT_ALU).with(traits),
                word(name + " {d0}, {u0}, {modified}", INT_ALU_SHIFTED));
    }

    private static Logic logic(String name, String complemented) {
        return new Logic(
                binary(name, COMMUTATIVE, BITWISE), binary(complemented), word(name + " {d0}, {u0}, #{i}", INT_ALU));
    }

    private static Shift shift(String name) {
        return new Shift(
                name, word(name + " {d0}, {u0}, #{i}", INT_SHIFT), word(name + " {d0}, {u0}, {u1}", INT_SHIFT));
    }

    private static Opcode multiply(String template) {
        return word(template, INT_MULTIPLY_32).wide(INT_MULTIPLY_64);
    }

    private static Product widening(String sign) {
        String operands = "l {d0}, {u0:4}, {u1:4}";
        return new Product(
                Opcode.of(sign + "mul" + operands, INT_MULTIPLY_32),
                Opcode.of(sign + "madd" + operands + ", {u2}", INT_MULTIPLY_32),
                Opcode.of(sign + "msub" + operands + ", {u2}", INT_MULTIPLY_32));
    }

    private static Opcode load(String start, InstructionClass kind) {
        return Opcode.of("{reach}" + start + ", {m}", kind).with(Trait.LOAD);
    }

    private static Opcode store(String start, InstructionClass kind) {
        return Opcode.of("{reach}" + start + ", {m}", kind).with(Trait.STORE);
    }

    private static Opcode atomic(String template) {
        return Opcode.of(template, ATOMIC).with(BARRIER);
    }

    private static Update update(String single, String step) {
        return new Update(
                atomic(single + "{acquire}{release}{size} {u1}, {d0}, [{u0:8}]"),
                atomic("{l}: ld{acquire}xr{size} {d0}, [{u0:8}]; " + step
                        + "; st{release}xr{size} {d1:4}, {scratch}, [{u0:8}]; cbnz {d1:4}, {l}"));
    }
}
