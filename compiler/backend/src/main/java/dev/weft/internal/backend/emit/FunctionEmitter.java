package dev.weft.internal.backend.emit;

import dev.weft.internal.backend.frame.Frame;
import dev.weft.internal.backend.frame.FrameCode;
import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.AssemblyText;
import dev.weft.internal.backend.machine.JumpTable;
import dev.weft.internal.backend.machine.LabelledTargets;
import dev.weft.internal.backend.machine.MachineBlock;
import dev.weft.internal.backend.machine.MachineFunction;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Trait;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.pass.PassContext;
import dev.weft.v1.Fragment;
import dev.weft.v1.LineMark;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Writes a finished function: its blocks in order, with the jumps, labels and call-frame information they need. */
public final class FunctionEmitter {
    private final Function source;
    private final MachineFunction function;
    private final Frame frame;
    private final FrameCode frameCode;
    private final Syntax syntax;
    private final PassContext context;
    private final AssemblyText out = new AssemblyText();
    private final AssemblyText tables = new AssemblyText();
    private final Fragment.Builder fragment = Fragment.newBuilder();
    private final TemplateWriter writer;

    /** By block: the label that jumps name it by, if any do. */
    private final @Nullable String[] labels;

    private final Map<MachineBlock, List<String>> userLabels = new HashMap<>();
    private final Set<String> undefinedLabels;
    private Position position = Position.NONE;

    /** Whether the call-frame information, as written so far, says that the frame is set up. */
    private boolean framed;

    public FunctionEmitter(
            Function source,
            MachineFunction function,
            Frame frame,
            FrameCode frameCode,
            Syntax syntax,
            PassContext context) {
        this.source = source;
        this.function = function;
        this.frame = frame;
        this.frameCode = frameCode;
        this.syntax = syntax;
        this.context = context;
        this.labels = new String[function.blockIdLimit()];
        this.undefinedLabels = new TreeSet<>(source.labels());
        this.writer = new TemplateWriter(function, syntax, out.builder());
    }

    public Fragment emit() {
        List<MachineBlock> blocks = function.blocks();
        for (int i = 0; i < blocks.size(); i++) {
            prepareExits(blocks.get(i), i + 1 < blocks.size() ? blocks.get(i + 1) : null);
        }
        String name = Names.quote(source.name());
        begin(name);
        for (int i = 0; i < blocks.size(); i++) {
            block(blocks.get(i), i + 1 < blocks.size() ? blocks.get(i + 1) : null);
        }
        undefinedLabels.forEach(label -> out.label(Names.quote(label)));
        out.line(".cfi_endproc");
        out.line(".size " + name + ", .-" + name);
        syntax.closingDirectives().forEach(out::line);
        constants();
        return Directives.finish(fragment, out, source.symbol(), function.references());
    }

    private void begin(String name) {
        Symbol symbol = source.symbol();
        boolean cold = source.has(Function.Attribute.COLD) && context.isAt(Level.O2);
        String section = (cold ? ".text.unlikely" : ".text") + ownSection();
        Directives.section(out, symbol.section().isEmpty() ? section : symbol.section(), "ax");
        syntax.openingDirectives().forEach(out::line);
        int alignment = Math.max(symbol.alignment(), syntax.functionAlignment(context.isAt(Level.SPEED) && !cold));
        if (alignment > 1) {
            out.line(".balign " + alignment);
        }
        Directives.define(out, symbol);
        out.label(name);
        mark(source.position());
        out.line(".cfi_startproc");
        landingPad(true);
    }

    private String ownSection() {
        return context.options().getFunctionSections() ? "." + source.name() : "";
    }

    private void landingPad(boolean ofFunction) {
        if (!syntax.landingPad(ofFunction).isEmpty()) {
            out.line(syntax.landingPad(ofFunction));
        }
    }

    /** Turns a branch so that it falls through if it can, and labels the blocks that it still has to name. */
    private void prepareExits(MachineBlock block, @Nullable MachineBlock next) {
        MachineInstruction terminator = block.terminator();
        List<MachineBlock> successors = block.successors();
        if (terminator.is(Trait.CONDITIONAL)
                && successors.get(1) != next
                && (successors.get(0) == next || block.probability(1) > block.probability(0))) {
            block.invertBranch();
        }
        if (terminator.detail() instanceof LabelledTargets targets) {
            for (int i = 0; i < successors.size(); i++) {
                if (undefinedLabels.remove(targets.labels().get(i))) {
                    userLabels
                            .computeIfAbsent(successors.get(i), absent -> new ArrayList<>())
                            .add(targets.labels().get(i));
                }
            }
            return;
        }
        for (int i = 0; i < successors.size(); i++) {
            MachineBlock successor = successors.get(i);
            if ((i != fallingEdge(terminator) || successor != next) && labels[successor.id()] == null) {
                labels[successor.id()] = function.newLabel();
            }
        }
    }

    /** The successor that control reaches by running off the end of a terminator's text, or -1. */
    private static int fallingEdge(MachineInstruction terminator) {
        if (terminator.opcode() == Opcode.JUMP || terminator.opcode() == Opcode.ASSEMBLY_GOTO) {
            return 0;
        }
        return terminator.is(Trait.CONDITIONAL) ? 1 : -1;
    }

    private String label(MachineBlock block) {
        return Objects.requireNonNull(labels[block.id()]);
    }

    private void block(MachineBlock block, @Nullable MachineBlock next) {
        if (block.alignedLength() > 0) {
            out.line(syntax.loopAlignment(block.alignedLength()));
        }
        if (labels[block.id()] != null) {
            out.label(label(block));
        }
        if (block.isFramed() != framed) {
            framed = block.isFramed();
            if (hasPrologue()) {
                frameCode.describe(out, frame, framed);
            }
        }
        if (userLabels.containsKey(block)) {
            userLabels.get(block).forEach(label -> out.label(Names.quote(label)));
            landingPad(false);
        }
        for (MachineInstruction instruction : block.instructions()) {
            instruction(instruction, block, next != null && next.isFramed());
        }
        int falling = fallingEdge(block.terminator());
        if (falling >= 0 && block.successors().get(falling) != next) {
            mark(block.terminator().position());
            out.line(syntax.jump(label(block.successors().get(falling))));
        }
    }

    private boolean hasPrologue() {
        return !frame.saved().isEmpty() || frame.localBytes() > 0 || frame.saveTop() > Long.BYTES;
    }

    private void instruction(MachineInstruction instruction, MachineBlock block, boolean staysFramed) {
        Opcode opcode = instruction.opcode();
        if (opcode == Opcode.PROLOGUE) {
            frameCode.prologue(out, frame);
            framed = true;
        }
        if (opcode.classes(0).isEmpty() || opcode == Opcode.JUMP) {
            return;
        }
        mark(instruction.position());
        if (instruction.detail() instanceof AssemblyStatement statement) {
            List<String> targets = opcode == Opcode.ASSEMBLY
                    ? List.of()
                    : block.successors().stream().skip(1).map(this::label).toList();
            out.line(new StatementWriter(instruction, statement, syntax, targets).write(function.newLabel()));
            return;
        }
        if (instruction.detail() instanceof JumpTable table) {
            instruction.symbol(table(table, block));
        }
        boolean unwinds = instruction.is(Trait.RETURNS) && framed && hasPrologue();
        if (unwinds && staysFramed) {
            out.line(".cfi_remember_state");
        }
        if (unwinds) {
            frameCode.epilogue(out, frame);
            framed = staysFramed;
        }
        writer.write(
                instruction,
                instruction.is(Trait.CONDITIONAL) ? label(block.successors().get(0)) : "");
        if (unwinds && staysFramed) {
            out.line(".cfi_restore_state");
        }
    }

    private String table(JumpTable table, MachineBlock block) {
        String name = function.newLabel();
        tables.label(name);
        for (int successor : table.successors()) {
            tables.line(".4byte " + label(block.successors().get(successor)) + "-" + name);
        }
        return name;
    }

    private void constants() {
        if (!tables.builder().isEmpty()) {
            Directives.section(out, ".rodata" + ownSection(), "a");
            out.line(".balign 4");
            out.builder().append(tables.builder());
        }
        function.literals().forEach((words, label) -> {
            int size = words.size() * Long.BYTES;
            out.line(".section .rodata.cst" + size + ",\"aM\",@progbits," + size);
            out.line(".balign " + size);
            out.label(label);
            words.forEach(word -> out.line(".8byte 0x" + Long.toHexString(word)));
        });
    }

    private void mark(Position next) {
        if (next.isKnown() && (next.line() != position.line() || !next.anchor().equals(position.anchor()))) {
            position = next;
            fragment.addMarks(
                    LineMark.newBuilder().setOffset(out.builder().length()).setPosition(next.toMessage()));
        }
    }
}
