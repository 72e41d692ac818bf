package dev.weft.internal.backend.machine;

import dev.weft.v1.InstructionClass;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;

/**
 * A row of a target's instruction table: an assembly template, the scheduling classes of the hardware instructions that
 * it stands for, and traits. Opcodes are compared by identity.
 *
 * <p>In a template, {@code ;} separates hardware instructions, a backslash escapes a character, and these are replaced:
 *
 * <ul>
 *   <li>{@code {d0}}, {@code {u1}}: a definition or a use, named at the instruction's width; {@code {u1:4}} passes the
 *       modifier {@code 4} to the target, by convention a width in bytes;
 *   <li>{@code {i}}: the immediate; {@code {m}}: the address; {@code {y}}: the symbol;
 *   <li>{@code {t}}: the label of successor 0; {@code {l}}: a label private to this instruction;
 *   <li>anything else in braces: whatever the target's syntax makes of it, such as a size suffix or a condition.
 * </ul>
 */
public final class Opcode {
    /** Definition 0 takes use i when control comes from predecessor i. Lives in {@link MachineBlock#phis()}. */
    public static final Opcode PHI = of("phi");

    /** Definition 0 = use 0, within one bank. The allocator coalesces it or replaces it with the target's move. */
    public static final Opcode COPY = of("copy", Classes.INT_MOVE);

    /** Defines a register with no particular value, and emits nothing. */
    public static final Opcode UNDEFINED = of("undefined").with(Trait.REMATERIALIZABLE);

    /** The first instruction of a function: defines the parameters in their fixed registers, and emits nothing. */
    public static final Opcode ENTRY = of("entry").with(Trait.BARRIER);

    /** Goes to the only successor. Emits nothing when that comes next. */
    public static final Opcode JUMP = of("jump", Classes.JUMP).with(Trait.TERMINATOR);

    /** Ends a block that control never leaves, and emits nothing. */
    public static final Opcode UNREACHABLE = of("unreachable").with(Trait.TERMINATOR);

    /** The user's own assembly, as an {@link AssemblyStatement} in the detail. */
    public static final Opcode ASSEMBLY = of("asm", Classes.INT_ALU).with(Trait.BARRIER);

    /** The same, when it may jump to the successors after the first. */
    public static final Opcode ASSEMBLY_GOTO = ASSEMBLY.with(Trait.TERMINATOR);

    /** Keeps the compiler from moving memory accesses across it, and emits nothing. */
    public static final Opcode COMPILER_FENCE = of("").with(Trait.BARRIER);

    /** Sets up the frame. Frame layout places it. */
    public static final Opcode PROLOGUE = of("prologue").with(Trait.BARRIER);

    private final String template;
    private final List<InstructionClass> narrowClasses;
    private final List<InstructionClass> wideClasses;
    private final int traits;
    private final List<Opcode> steps;

    private Opcode(
            String template,
            List<InstructionClass> narrow,
            List<InstructionClass> wide,
            int traits,
            List<Opcode> steps) {
        this.steps = steps;
        this.template = template;
        this.narrowClasses = narrow;
        this.wideClasses = wide;
        this.traits = traits;
    }

    public static Opcode of(String template, InstructionClass... classes) {
        return new Opcode(template, List.of(classes), List.of(classes), 0, List.of());
    }

    /**
     * Several instructions as one, which can be split again. Each step has one definition, and each but the first reads
     * only the result of the one before, as its use 0.
     */
    public static Opcode chain(List<Opcode> steps) {
        StringJoiner template = new StringJoiner("; ");
        List<InstructionClass> classes = new ArrayList<>();
        for (Opcode step : steps) {
            template.add(classes.isEmpty() ? step.template : step.template.replace("{u0", "{d0"));
            classes.addAll(step.wideClasses);
        }
        return new Opcode(
                template.toString(),
                List.copyOf(classes),
                List.copyOf(classes),
                0,
                steps.size() > 1 ? List.copyOf(steps) : List.of());
    }

    public Opcode with(Trait... added) {
        int all = traits;
        for (Trait trait : added) {
            all |= 1 << trait.ordinal();
        }
        return new Opcode(template, narrowClasses, wideClasses, all, steps);
    }

    /** This opcode with other classes at widths of eight bytes and more. */
    public Opcode wide(InstructionClass... classes) {
        return new Opcode(template, narrowClasses, List.of(classes), traits, List.of());
    }

    /** This opcode with more text, which may be empty, directly after it. */
    public Opcode followedBy(String text) {
        return text.isEmpty()
                ? this
                : new Opcode(template + "; " + text, narrowClasses, wideClasses, traits, List.of());
    }

    /** This load or store behind a branch to {@code {l}}, whose use 0 becomes the use with the given index. */
    public Opcode guardedBy(Opcode skip, int use) {
        String text = skip.template.replace("{u0", "{u" + use) + "; " + template + "; {l}:";
        Opcode guarded = new Opcode(
                text,
                Stream.concat(skip.narrowClasses.stream(), narrowClasses.stream())
                        .toList(),
                Stream.concat(skip.wideClasses.stream(), wideClasses.stream()).toList(),
                0,
                List.of());
        return guarded.with(Trait.GUARDED, is(Trait.STORE) ? Trait.STORE : Trait.LOAD);
    }

    public String template() {
        return template;
    }

    /** Those of a {@link #chain}; none for any other opcode. */
    public List<Opcode> steps() {
        return steps;
    }

    public boolean is(Trait trait) {
        return (traits & (1 << trait.ordinal())) != 0;
    }

    public List<InstructionClass> classes(int width) {
        return width >= Long.BYTES ? wideClasses : narrowClasses;
    }

    @Override
    public String toString() {
        return template;
    }
}
