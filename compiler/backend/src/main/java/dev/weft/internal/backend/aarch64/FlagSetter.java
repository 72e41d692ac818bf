package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.v1.InstructionClass;
import java.util.List;
import java.util.stream.Stream;

/**
 * The ways to set the condition flags. Each combines with each {@link Reader} into one macro instruction, whose width is
 * that of the comparison. Its uses are the reader's, then the setter's.
 */
enum FlagSetter {
    COMPARE("cmp $0, $1", Classes.INT_ALU),
    COMPARE_IMMEDIATE("cmp $0, #{i}", Classes.INT_ALU),
    TEST("tst $0, $1", Classes.INT_ALU),
    TEST_IMMEDIATE("tst $0, #{i}", Classes.INT_ALU),
    COMPARE_FLOAT("fcmp $0, $1", Classes.FLOAT_COMPARE),
    COMPARE_FLOAT_ZERO("fcmp $0, #0.0", Classes.FLOAT_COMPARE);

    /** What reads the flags. The choices take their first use if the condition holds, else their second, changed. */
    enum Reader {
        BRANCH("{branch}", 0, Classes.BRANCH),
        TRUTH("cset {d0:4}, {c}", 0, Classes.INT_SELECT),
        MASK("csetm {d0:8}, {c}", 0, Classes.INT_SELECT),
        CHOOSE("csel {d0:8}, {u0:8}, {u1:8}, {c}", 2, Classes.INT_SELECT),
        CHOOSE_INCREMENTED("csinc {d0:8}, {u0:8}, {u1:8}, {c}", 2, Classes.INT_SELECT),
        CHOOSE_INVERTED("csinv {d0:8}, {u0:8}, {u1:8}, {c}", 2, Classes.INT_SELECT),
        CHOOSE_NEGATED("csneg {d0:8}, {u0:8}, {u1:8}, {c}", 2, Classes.INT_SELECT),
        CHOOSE_FLOAT("fcsel {d0:8}, {u0:8}, {u1:8}, {c}", 2, Classes.FLOAT_SELECT);

        private final String template;
        private final int uses;
        private final InstructionClass kind;

        Reader(String template, int uses, InstructionClass kind) {
            this.template = template;
            this.uses = uses;
            this.kind = kind;
        }
    }

    /** Branches on zero and on one bit, whose number is the immediate, leave the flags alone. */
    static final Opcode BRANCH_ON_ZERO =
            Opcode.of("{branchOnZero}", Classes.BRANCH).with(Trait.TERMINATOR, Trait.CONDITIONAL, Trait.COMPARE_BRANCH);

    static final Opcode BRANCH_ON_BIT =
            Opcode.of("{branchOnBit}", Classes.BRANCH).with(Trait.TERMINATOR, Trait.CONDITIONAL);

    private static final List<List<Opcode>> COMBINATIONS = Stream.of(values())
            .map(setter -> Stream.of(Reader.values()).map(setter::combine).toList())
            .toList();

    private final String template;
    private final InstructionClass kind;

    FlagSetter(String template, InstructionClass kind) {
        this.template = template;
        this.kind = kind;
    }

    Opcode with(Reader reader) {
        return COMBINATIONS.get(ordinal()).get(reader.ordinal());
    }

    private Opcode combine(Reader reader) {
        String setting = template.replace("$0", "{u" + reader.uses + "}").replace("$1", "{u" + (reader.uses + 1) + "}");
        Opcode opcode = Opcode.of(setting + "; " + reader.template, kind, reader.kind);
        if (reader != Reader.BRANCH) {
            return reader == Reader.CHOOSE ? opcode.with(Trait.BITWISE) : opcode;
        }
        Opcode branch = opcode.with(Trait.TERMINATOR, Trait.CONDITIONAL);
        return this == COMPARE || this == COMPARE_IMMEDIATE ? branch.with(Trait.COMPARE_BRANCH) : branch;
    }
}
