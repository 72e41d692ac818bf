package dev.weft.internal.backend.x86_64;

import static dev.weft.internal.backend.machine.Classes.VECTOR_ALU;
import static dev.weft.internal.backend.machine.Classes.VECTOR_CONVERT;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_ADD;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_DIVIDE;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_FMA;
import static dev.weft.internal.backend.machine.Classes.VECTOR_FLOAT_MULTIPLY;
import static dev.weft.internal.backend.machine.Classes.VECTOR_LOAD;
import static dev.weft.internal.backend.machine.Classes.VECTOR_MULTIPLY;
import static dev.weft.internal.backend.machine.Classes.VECTOR_SHIFT;
import static dev.weft.internal.backend.machine.Classes.VECTOR_SHUFFLE;
import static dev.weft.internal.backend.machine.Classes.VECTOR_STORE;
import static dev.weft.internal.backend.machine.Trait.COMMUTATIVE;
import static dev.weft.internal.backend.machine.Trait.FOLDS_LOAD;
import static dev.weft.internal.backend.machine.Trait.TWO_ADDRESS;

import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.backend.select.NarrowIdiom;
import dev.weft.internal.backend.x86_64.SseOpcodes.Pair;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.v1.InstructionClass;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The vector instructions. A vector of fewer than 16 bytes sits at the bottom of its register. */
final class PackedOpcodes {
    /** An instruction that does a whole IR operation, and the extension that brings it. */
    record Direct(Pair forms, String extension) {}

    private record Key(Op op, Type element) {}

    /** By the logarithm of the lane's bytes. */
    static final List<Pair> UNPACK_LOW = byLane("punpckl", VECTOR_SHUFFLE, "bw", "wd", "dq", "qdq");

    static final List<Pair> UNPACK_HIGH = byLane("punpckh", VECTOR_SHUFFLE, "bw", "wd", "dq", "qdq");
    static final List<Pair> EQUAL = byLane("pcmpeq", VECTOR_ALU, "b", "w", "d", "q");
    static final List<Pair> GREATER = byLane("pcmpgt", VECTOR_ALU, "b", "w", "d", "q");

    /** The symbol is the mnemonic without its VEX prefix. */
    static final Pair SHIFT_IMMEDIATE = Pair.of("{y}", "${i}", VECTOR_SHIFT);

    static final Pair SHIFT_BY_SCALAR = Pair.of("{y}", "{u1:16}", VECTOR_SHIFT);
    static final Pair SHIFT_BYTES_DOWN = Pair.of("psrldq", "${i}", VECTOR_SHUFFLE);
    static final Pair MULTIPLY_EVEN = Pair.of("pmuludq", "{u1}", VECTOR_MULTIPLY, COMMUTATIVE);
    static final Pair MULTIPLY_EVEN_SIGNED = Pair.of("pmuldq", "{u1}", VECTOR_MULTIPLY, COMMUTATIVE);
    static final Pair DOT_PAIRS = Pair.of("pmaddwd", "{x}", VECTOR_MULTIPLY, FOLDS_LOAD, COMMUTATIVE);

    /** Sums the distances between eight pairs of bytes. */
    static final Pair SUM_BYTES = Pair.of("psadbw", "{u1}", VECTOR_MULTIPLY, COMMUTATIVE);

    static final Pair PACK_WORDS = Pair.of("packssdw", "{u1}", VECTOR_SHUFFLE);
    static final Pair PACK_BYTES = Pair.of("packuswb", "{u1}", VECTOR_SHUFFLE);
    static final Pair SHUFPS = Pair.of("shufps", "${i}, {u1}", VECTOR_SHUFFLE);
    static final Pair PSHUFB = Pair.of("pshufb", "{u1}", VECTOR_SHUFFLE);
    static final Pair COMPARE_SINGLES = Pair.of("cmpps", "${i}, {u1}", VECTOR_FLOAT_ADD);
    static final Pair COMPARE_DOUBLES = Pair.of("cmppd", "${i}, {u1}", VECTOR_FLOAT_ADD);
    static final Opcode PSHUFD = Opcode.of("{v}pshufd ${i}, {u0}, {d0}", VECTOR_SHUFFLE);
    static final Opcode BLEND = Opcode.of("vpblendvb {u2}, {u1}, {u0}, {d0}", VECTOR_ALU);
    static final Opcode BLEND_IMMEDIATE = Opcode.of("vblendps ${i}, {u1}, {u0}, {d0}", VECTOR_ALU);
    static final Opcode PERMUTE = Opcode.of("vpermps {u1}, {u0}, {d0}", VECTOR_SHUFFLE);
    static final Opcode PART_OF_YMM = Opcode.of("vextractf128 ${i}, {u0:32}, {d0}", VECTOR_SHUFFLE);
    static final Opcode PART_OF_ZMM = Opcode.of("vextractf32x4 ${i}, {u0:64}, {d0}", VECTOR_SHUFFLE);
    static final Opcode UPPER_YMM = Opcode.of("vextractf64x4 $1, {u0:64}, {d0}", VECTOR_SHUFFLE);
    static final Opcode JOIN_TO_YMM = Opcode.of("vinsertf128 $1, {u1:16}, {u0}, {d0}", VECTOR_SHUFFLE);
    static final Opcode JOIN_TO_ZMM = Opcode.of("vinsertf64x4 $1, {u1:32}, {u0}, {d0}", VECTOR_SHUFFLE);
    static final Opcode PERMUTE_PARTS = Opcode.of("vperm2f128 ${i}, {u1}, {u0}, {d0}", VECTOR_SHUFFLE);
    static final Opcode SQUARE_ROOT = Opcode.of("{v}{y} {u0}, {d0}", VECTOR_FLOAT_DIVIDE);
    static final Opcode ROUND = Opcode.of("{v}{y} ${i}, {u0}, {d0}", VECTOR_CONVERT);
    static final Opcode FUSED =
            Opcode.of("{y} {x}, {u1}, {d0}", VECTOR_FLOAT_FMA).with(TWO_ADDRESS, FOLDS_LOAD);

    static final Opcode MASKED_LOAD = Opcode.of("vpmaskmov{lane} {m}, {u0}, {d0}", VECTOR_LOAD, VECTOR_ALU)
            .with(Trait.LOAD);
    static final Opcode MASKED_STORE = Opcode.of("vpmaskmov{lane} {u1}, {u0}, {m}", VECTOR_ALU, VECTOR_STORE)
            .with(Trait.STORE);

    // Where one side is narrower than the instruction, the immediate has its bytes.
    static final Opcode WIDEN = Opcode.of("{v}{y} {narrowSource}, {d0}", VECTOR_SHUFFLE);

    static final Opcode WIDEN_LOAD =
            Opcode.of("{v}{y} {m}, {d0}", VECTOR_LOAD, VECTOR_SHUFFLE).with(Trait.LOAD);
    static final Opcode BROADCAST_LOAD =
            Opcode.of("v{y} {m}, {d0}", VECTOR_LOAD).with(Trait.LOAD);
    static final Opcode CONVERT_WIDER = Opcode.of("{v}{y} {narrowSource}, {d0}", VECTOR_CONVERT);
    static final Opcode CONVERT_LOAD =
            Opcode.of("{v}{y} {m}, {d0}", VECTOR_LOAD, VECTOR_CONVERT).with(Trait.LOAD);
    static final Opcode CONVERT_NARROWER = Opcode.of("{v}{y} {u0}, {narrowResult}", VECTOR_CONVERT);

    private static final Map<Key, Direct> DIRECT = new HashMap<>();

    static {
        // Mnemonics for lanes of 8, 16, 32 and 64 bits, each with the extension that it needs, if any.
        integers(Op.ADD, VECTOR_ALU, "paddb", "paddw", "paddd", "paddq");
        integers(Op.SUB, VECTOR_ALU, "psubb", "psubw", "psubd", "psubq");
        integers(Op.SATURATED_ADD, VECTOR_ALU, "paddsb", "paddsw", "", "");
        integers(Op.SATURATED_SUB, VECTOR_ALU, "psubsb", "psubsw", "", "");
        integers(Op.AND, VECTOR_ALU, "pand{e}", "pand{e}", "pand{e}", "pand{e}");
        integers(Op.OR, VECTOR_ALU, "por{e}", "por{e}", "por{e}", "por{e}");
        integers(Op.XOR, VECTOR_ALU, "pxor{e}", "pxor{e}", "pxor{e}", "pxor{e}");
        integers(Op.MUL, VECTOR_MULTIPLY, "", "pmullw", "pmulld sse4.1", "pmullq avx512");
        integers(Op.SMULH, VECTOR_MULTIPLY, "", "pmulhw", "", "");
        integers(Op.UMULH, VECTOR_MULTIPLY, "", "pmulhuw", "", "");
        integers(Op.SMIN, VECTOR_ALU, "pminsb sse4.1", "pminsw", "pminsd sse4.1", "pminsq avx512");
        integers(Op.SMAX, VECTOR_ALU, "pmaxsb sse4.1", "pmaxsw", "pmaxsd sse4.1", "pmaxsq avx512");
        integers(Op.UMIN, VECTOR_ALU, "pminub", "pminuw sse4.1", "pminud sse4.1", "pminuq avx512");
        integers(Op.UMAX, VECTOR_ALU, "pmaxub", "pmaxuw sse4.1", "pmaxud sse4.1", "pmaxuq avx512");
        integers(Op.SHL, VECTOR_SHIFT, "", "psllvw avx512", "psllvd avx2", "psllvq avx2");
        integers(Op.LSHR, VECTOR_SHIFT, "", "psrlvw avx512", "psrlvd avx2", "psrlvq avx2");
        integers(Op.ASHR, VECTOR_SHIFT, "", "psravw avx512", "psravd avx2", "psravq avx512");
        integers(Op.ROTR, VECTOR_SHIFT, "", "", "prorvd avx512", "prorvq avx512");
        floats(Op.FADD, VECTOR_FLOAT_ADD, "add");
        floats(Op.FSUB, VECTOR_FLOAT_ADD, "sub");
        floats(Op.FMUL, VECTOR_FLOAT_MULTIPLY, "mul");
        floats(Op.FDIV, VECTOR_FLOAT_DIVIDE, "div");
    }

    static final List<Pair> MINIMUM = byLane("minp", VECTOR_FLOAT_ADD, "s", "d");
    static final List<Pair> MAXIMUM = byLane("maxp", VECTOR_FLOAT_ADD, "s", "d");

    /** For bytes and for halfwords. */
    private static final Map<NarrowIdiom.Kind, List<Pair>> IDIOMS = Map.of(
            NarrowIdiom.Kind.ROUNDED_AVERAGE, byLane("pavg", VECTOR_ALU, "b", "w"),
            NarrowIdiom.Kind.SATURATED_SUM, byLane("paddus", VECTOR_ALU, "b", "w"),
            NarrowIdiom.Kind.SATURATED_DIFFERENCE, byLane("psubus", VECTOR_ALU, "b", "w"));

    private PackedOpcodes() {}

    /** The one instruction for an idiom on such lanes, if there is one. */
    static @Nullable Pair idiom(NarrowIdiom.Kind kind, Type element) {
        List<Pair> forms = IDIOMS.get(kind);
        return forms == null || element.bytes() > forms.size() ? null : forms.get(element.bytes() - 1);
    }

    /** The one instruction that does an operation on such lanes, if the target has it. */
    static @Nullable Pair direct(Op op, Type element, X86 target) {
        Direct found = DIRECT.get(new Key(op, element));
        return found != null && (found.extension.isEmpty() || target.has(found.extension)) ? found.forms : null;
    }

    private static List<Pair> byLane(String stem, InstructionClass timing, String... suffixes) {
        return Arrays.stream(suffixes)
                .map(suffix -> Pair.of(stem + suffix, "{u1}", timing))
                .toList();
    }

    private static void integers(Op op, InstructionClass timing, String... rows) {
        for (int size = 0; size < rows.length; size++) {
            if (!rows[size].isEmpty()) {
                String[] row = (rows[size] + " ").split(" ", -1);
                add(op, Type.integer(Byte.SIZE << size), row[0], timing, row[1]);
            }
        }
    }

    private static void floats(Op op, InstructionClass timing, String stem) {
        add(op, Type.F32, stem + "ps", timing, "");
        add(op, Type.F64, stem + "pd", timing, "");
    }

    private static void add(Op op, Type element, String name, InstructionClass timing, String extension) {
        Pair forms = op.isCommutative()
                ? Pair.of(name, "{x}", timing, FOLDS_LOAD, COMMUTATIVE)
                : Pair.of(name, "{x}", timing, FOLDS_LOAD);
        DIRECT.put(new Key(op, element), new Direct(forms, extension));
    }
}
