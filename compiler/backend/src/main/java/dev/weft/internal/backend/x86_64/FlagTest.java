package dev.weft.internal.backend.x86_64;

import static dev.weft.internal.backend.machine.Classes.FLOAT_COMPARE;
import static dev.weft.internal.backend.machine.Classes.FLOAT_SELECT;
import static dev.weft.internal.backend.machine.Classes.INT_ALU;
import static dev.weft.internal.backend.machine.Classes.INT_SELECT;
import static dev.weft.internal.backend.machine.Classes.INT_SHIFT;
import static dev.weft.internal.backend.machine.Trait.BITWISE;
import static dev.weft.internal.backend.machine.Trait.COMPARE_BRANCH;
import static dev.weft.internal.backend.machine.Trait.CONDITIONAL;
import static dev.weft.internal.backend.machine.Trait.FOLDS_LOAD;
import static dev.weft.internal.backend.machine.Trait.TERMINATOR;
import static dev.weft.internal.backend.machine.Trait.TWO_ADDRESS;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.v1.InstructionClass;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A way to set the flags, with an opcode for each {@link Reader} of them. The reader's own uses come first, then the
 * test's, of which <code>{a}</code> and <code>{b}</code> are the first and second. The width is the test's.
 */
enum FlagTest {
    COMPARE("cmp{s} {x}, {a}", INT_ALU, FOLDS_LOAD),
    COMPARE_IMMEDIATE("{compareImmediate}", INT_ALU, FOLDS_LOAD),
    TEST("test{s} {x}, {a}", INT_ALU, FOLDS_LOAD),
    TEST_IMMEDIATE("test{s} ${i}, {x}", INT_ALU, FOLDS_LOAD),
    BIT("bt{s} {b}, {a}", INT_SHIFT),
    BIT_IMMEDIATE("bt{s} ${i}, {a}", INT_SHIFT),
    FLOAT("{v}ucomi{f} {x}, {a}", FLOAT_COMPARE, FOLDS_LOAD),
    EXTENDED(
            "{v}movups {b}, {m}; fldt {m}; {v}movups {a}, {m}; fldt {m}; fucomip %st(1), %st; fstp %st(0)",
            FLOAT_COMPARE),
    /** The flags are still those of an earlier instruction. Only the last pass may know that. */
    INHERITED("", INT_ALU);

    /** What the flags decide. */
    enum Reader {
        BRANCH(0, "", "{branch}", Classes.BRANCH, TERMINATOR, CONDITIONAL),
        /** Its definition must be early, since it is cleared before the test. */
        SET(0, "xorl {d0:4}, {d0:4}; ", "set{c} {d0:1}", INT_SELECT),
        /** Use 0 plus one if the condition holds, which is BELOW or ABOVE_EQUAL; or minus one. */
        INCREMENT(1, "", "{increment}", INT_SELECT, TWO_ADDRESS),
        DECREMENT(1, "", "{decrement}", INT_SELECT, TWO_ADDRESS),
        /** Use 1 if the condition holds, else use 0. */
        SELECT(2, "", "{select}", INT_SELECT, TWO_ADDRESS, BITWISE),
        SELECT_FLOAT(2, "", "{skip}; {v}movaps {u1:16}, {d0:16}; {l}:", FLOAT_SELECT, TWO_ADDRESS),
        SELECT_YMM(2, "", "{skip}; vmovaps {u1:32}, {d0:32}; {l}:", FLOAT_SELECT, TWO_ADDRESS),
        SELECT_ZMM(2, "", "{skip}; vmovaps {u1:64}, {d0:64}; {l}:", FLOAT_SELECT, TWO_ADDRESS);

        final int uses;
        private final String before;
        private final String after;
        private final InstructionClass timing;

        @SuppressWarnings("ImmutableEnumChecker") // Never written.
        private final Trait[] traits;

        Reader(int uses, String before, String after, InstructionClass timing, Trait... traits) {
            this.uses = uses;
            this.before = before;
            this.after = after;
            this.timing = timing;
            this.traits = traits;
        }

        /** Whether the flags are no longer the test's afterwards. */
        boolean changesFlags() {
            return this == INCREMENT || this == DECREMENT;
        }
    }

    /** The two halves of an opcode. */
    record Form(FlagTest test, Reader reader) {}

    /** The branches on registers and immediates alone, which the modulo scheduler can read. */
    static final Opcode BRANCH_ON_REGISTERS = COMPARE.opcode(Reader.BRANCH).with(COMPARE_BRANCH);

    static final Opcode BRANCH_ON_IMMEDIATE =
            COMPARE_IMMEDIATE.opcode(Reader.BRANCH).with(COMPARE_BRANCH);

    private static final Map<Opcode, Form> FORMS = forms();

    @SuppressWarnings("ImmutableEnumChecker") // Written only by the constructor.
    private final Map<Reader, Opcode> opcodes = new EnumMap<>(Reader.class);

    FlagTest(String template, InstructionClass timing, Trait... traits) {
        for (Reader reader : Reader.values()) {
            String test =
                    template.replace("{a}", "{u" + reader.uses + "}").replace("{b}", "{u" + (reader.uses + 1) + "}");
            String whole = reader.before + (test.isEmpty() ? "" : test + "; ") + reader.after;
            opcodes.put(
                    reader, Opcode.of(whole, timing, reader.timing).with(traits).with(reader.traits));
        }
    }

    Opcode opcode(Reader reader) {
        return Objects.requireNonNull(opcodes.get(reader));
    }

    /** The halves of an opcode, or null if it tests no flags. */
    static @Nullable Form formOf(Opcode opcode) {
        return FORMS.get(opcode);
    }

    private static Map<Opcode, Form> forms() {
        Map<Opcode, Form> forms = new HashMap<>();
        for (FlagTest test : values()) {
            test.opcodes.forEach((reader, opcode) -> forms.put(opcode, new Form(test, reader)));
        }
        forms.put(BRANCH_ON_REGISTERS, new Form(COMPARE, Reader.BRANCH));
        forms.put(BRANCH_ON_IMMEDIATE, new Form(COMPARE_IMMEDIATE, Reader.BRANCH));
        return forms;
    }
}
