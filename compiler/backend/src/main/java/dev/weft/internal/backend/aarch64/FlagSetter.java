package dev.weft.internal.backend.aarch64;

import dev.weft.internal.backend.machine.Classes;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.v1.InstructionClass;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The ways to set the condition flags. Each combines with each {@link Reader} into one macro instruction, whose width is
 * that of the comparison. Its uses are the reader's, then the setter's. After allocation it may be split into the two.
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

        private Opcode alone() {
            Opcode opcode = Opcode.of(template, kind).with(Trait.READS_FLAGS);
            return kind == Classes.BRANCH ? opcode.with(Trait.TERMINATOR, Trait.CONDITIONAL) : opcode;
        }
    }

    /** Branches on zero, on the sign and on one bit, whose number is the immediate, leave the flags alone. */
    static final Opcode BRANCH_ON_ZERO =
            Opcode.of("{branchOnZero}", Classes.BRANCH).with(Trait.TERMINATOR, Trait.CONDITIONAL, Trait.COMPARE_BRANCH);

    static final Opcode BRANCH_ON_SIGN =
            Opcode.of("{branchOnSign}", Classes.BRANCH).with(Trait.TERMINATOR, Trait.CONDITIONAL, Trait.COMPARE_BRANCH);

    static final Opcode BRANCH_ON_BIT =
            Opcode.of("{branchOnBit}", Classes.BRANCH).with(Trait.TERMINATOR, Trait.CONDITIONAL);

    private static final List<List<Opcode>> COMBINATIONS = Stream.of(values())
            .map(setter -> Stream.of(Reader.values()).map(setter::combine).toList())
            .toList();

    /** By macro instruction. */
    private static final Map<Opcode, Halves> HALVES = halves();

    private record Halves(Opcode setter, Opcode reader, int readerUses) {}

    private final String template;
    private final InstructionClass kind;

    FlagSetter(String template, InstructionClass kind) {
        this.template = template;
        this.kind = kind;
    }

    Opcode with(Reader reader) {
        return COMBINATIONS.get(ordinal()).get(reader.ordinal());
    }

    /** A macro instruction as its setter and its reader. */
    static List<MachineInstruction> split(MachineInstruction macro) {
        Halves halves = HALVES.get(macro.opcode());
        if (halves == null) {
            return List.of(macro);
        }
        MachineInstruction setter = macro.copy().opcode(halves.setter()).setDefs();
        MachineInstruction reader = macro.copy().opcode(halves.reader());
        return List.of(
                setter.setUses(Arrays.copyOfRange(setter.uses(), halves.readerUses(), setter.uses().length)),
                reader.setUses(Arrays.copyOf(reader.uses(), halves.readerUses())));
    }

    private static Map<Opcode, Halves> halves() {
        Map<Opcode, Halves> halves = new HashMap<>();
        for (FlagSetter setter : values()) {
            Opcode alone = Opcode.of(setter.comparing(0), setter.kind).with(Trait.SETS_FLAGS);
            for (Reader reader : Reader.values()) {
                halves.put(setter.with(reader), new Halves(alone, reader.alone(), reader.uses));
            }
        }
        return halves;
    }

    private String comparing(int firstUse) {
        return template.replace("$0", "{u" + firstUse + "}").replace("$1", "{u" + (firstUse + 1) + "}");
    }

    private Opcode combine(Reader reader) {
        Opcode opcode = Opcode.of(comparing(reader.uses) + "; " + reader.template, kind, reader.kind)
                .with(Trait.SETS_FLAGS);
        if (reader != Reader.BRANCH) {
            opcode = reader.uses == 2 ? opcode.with(Trait.CHOOSES) : opcode;
            return reader == Reader.CHOOSE ? opcode.with(Trait.BITWISE) : opcode;
        }
        Opcode branch = opcode.with(Trait.TERMINATOR, Trait.CONDITIONAL);
        return this == COMPARE || this == COMPARE_IMMEDIATE ? branch.with(Trait.COMPARE_BRANCH) : branch;
    }
}
