package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Cleanup;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.LabelAddress;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Block;
import dev.weft.internal.c.ast.Statement.ComputedGoto;
import dev.weft.internal.c.ast.Statement.Evaluate;
import dev.weft.internal.c.ast.Statement.Goto;
import dev.weft.internal.c.ast.Statement.Mark;
import dev.weft.internal.c.ast.Statement.Return;
import dev.weft.internal.c.lex.Token;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The control flow of the current function: labels, loops, switches, returns, and the cleanups that jumps must run. */
public final class Jumps {
    /** A named label, and where it was first mentioned. */
    private record Named(Label label, int at) {}

    /** A jump whose target may not be placed yet. */
    private record Jump(Label target, @Nullable Cleanup from, int at) {}

    private final Analyzer analyzer;
    private final List<Named> allNamed = new ArrayList<>();
    private final List<Jump> gotos = new ArrayList<>();
    private final Set<Label> addressed = new LinkedHashSet<>();
    private Map<String, Label> labels = new HashMap<>();
    private @Nullable Cleanup pending;
    private @Nullable Label breakTarget;
    private @Nullable Label continueTarget;
    private @Nullable SwitchBuilder currentSwitch;
    private boolean labelSeen;
    private int loopDepth;

    Jumps(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    void beginFunction() {
        allNamed.clear();
        gotos.clear();
        addressed.clear();
        labels = new HashMap<>();
        pending = null;
        labelSeen = false;
    }

    /** Checks the labels, and gives those whose address is taken. */
    List<Label> endFunction() {
        if (!analyzer.frame().abandoned) {
            for (Named named : allNamed) {
                Label label = named.label();
                if (label.isUsed() && !label.isPlaced()) {
                    analyzer.reporter.error(named.at(), "label '" + label.name() + "' used but not defined");
                } else if (!label.isUsed()) {
                    analyzer.warn(
                            Warning.UNUSED_LABEL, named.at(), "label '" + label.name() + "' defined but not used");
                }
            }
        }
        gotos.forEach(jump -> checkEntry(jump.from(), jump.target(), jump.at()));
        return List.copyOf(addressed);
    }

    void checkEntry(@Nullable Cleanup from, Label target, int at) {
        String barrier = Cleanup.barrier(from, target.pending());
        if (barrier != null) {
            analyzer.reporter.error(at, "jump into " + barrier);
        }
    }

    /** Whether code here may run after code that follows it in the text. */
    boolean mayRepeat() {
        return loopDepth > 0 || labelSeen;
    }

    /** The cleanups that are pending here, to be given to {@link #leave} at the end of a block. */
    public @Nullable Cleanup pending() {
        return pending;
    }

    /** Opens a scope that lasts to the end of the block, with the arguments of a {@link Cleanup}. */
    public void enter(@Nullable Expression action, @Nullable String barrier) {
        pending = new Cleanup(action, barrier, pending);
    }

    /** Ends a block: adds the cleanups since {@code outer} to its code. */
    public void leave(@Nullable Cleanup outer, List<Statement> code) {
        if (pending != outer) {
            Cleanup.between(pending, outer).forEach(action -> code.add(new Evaluate(action, action.at())));
            pending = outer;
        }
    }

    /** Reads the rest of a block in which some labels are declared with {@code __label__}. */
    public void withLocalLabels(List<Token> names, Runnable rest) {
        Map<String, @Nullable Label> hidden = new HashMap<>();
        for (Token name : names) {
            if (!hidden.containsKey(name.text())) {
                hidden.put(name.text(), labels.remove(name.text()));
            }
        }
        try {
            rest.run();
        } finally {
            hidden.forEach((name, label) -> labels.compute(name, (key, local) -> label));
        }
    }

    private Label named(String name, int at) {
        if (!analyzer.frame().inFunction()) {
            throw analyzer.reject(at, "label '" + name + "' referenced outside of any function");
        }
        return labels.computeIfAbsent(name, unused -> {
            Label label = analyzer.frame().newLabel(name);
            allNamed.add(new Named(label, at));
            return label;
        });
    }

    public Statement place(String name, Attributes attributes, int at) {
        Label label = named(name, at);
        if (label.isPlaced()) {
            throw analyzer.reject(at, "duplicate label '" + name + "'");
        }
        if (attributes.has("unused") || attributes.has("maybe_unused")) {
            label.use();
        }
        label.place(pending);
        labelSeen = true;
        return new Mark(label, at);
    }

    /** A label that belongs at the current depth of cleanups. */
    Label newLabel() {
        Label label = analyzer.frame().newLabel("");
        label.place(pending);
        return label;
    }

    /** The target of a {@code goto} or an {@code asm goto}. */
    public Label target(String name, int at) {
        Label label = named(name, at);
        label.use();
        gotos.add(new Jump(label, pending, at));
        return label;
    }

    public Statement jump(String name, int at) {
        return new Goto(target(name, at), pending, at);
    }

    public Expression address(String name, int at) {
        Label label = named(name, at);
        label.use();
        addressed.add(label);
        return new LabelAddress(Trees.VOID_POINTER, label, at);
    }

    public Statement computedJump(Expression raw, int at) {
        Type pointer = BasicType.VOID.qualified(Type.CONST | Type.VOLATILE).pointer();
        return new ComputedGoto(analyzer.conversions.assigned(raw, pointer, () -> "computed goto"), at);
    }

    /** {@code break} or {@code continue}. */
    public Statement escape(boolean isBreak, int at) {
        Label target = isBreak ? breakTarget : continueTarget;
        if (target == null) {
            throw analyzer.reject(
                    at, isBreak ? "break statement not within loop or switch" : "continue statement not within a loop");
        }
        target.use();
        return new Goto(target, pending, at);
    }

    /** Reads the condition or the step of a loop, which repeat as its body does. */
    public <T> T repeated(Supplier<T> reader) {
        loopDepth++;
        try {
            return reader.get();
        } finally {
            loopDepth--;
        }
    }

    /** A loop's body with the targets of its {@code continue} and {@code break}. */
    public record LoopBody(Statement statement, Label next, Label exit) {}

    public LoopBody loopBody(Supplier<Statement> reader) {
        Label outerBreak = breakTarget;
        Label outerContinue = continueTarget;
        Label next = newLabel();
        Label exit = newLabel();
        breakTarget = exit;
        continueTarget = next;
        try {
            return new LoopBody(repeated(reader), next, exit);
        } finally {
            breakTarget = outerBreak;
            continueTarget = outerContinue;
        }
    }

    public Statement switchOn(Expression raw, Supplier<Statement> body, int at) {
        Label outerBreak = breakTarget;
        SwitchBuilder outerSwitch = currentSwitch;
        SwitchBuilder builder = new SwitchBuilder(analyzer, raw);
        Label exit = newLabel();
        breakTarget = exit;
        currentSwitch = builder;
        try {
            return builder.finish(body.get(), exit, at);
        } finally {
            breakTarget = outerBreak;
            currentSwitch = outerSwitch;
        }
    }

    /** The innermost switch, for a {@code case} or {@code default} label. */
    public SwitchBuilder enclosingSwitch(int at) {
        if (currentSwitch == null) {
            throw analyzer.reject(at, "case label not within a switch statement");
        }
        return currentSwitch;
    }

    public Statement returning(@Nullable Expression raw, int at) {
        Type result =
                Objects.requireNonNull(analyzer.frame().function).signature().result();
        List<Expression> cleanups = Cleanup.between(pending, null);
        if (raw == null) {
            if (!result.isVoid() && analyzer.dialect.since(1999)) {
                analyzer.warn(Warning.RETURN_MISMATCH, at, "'return' with no value, in function returning non-void");
            }
            return new Return(null, cleanups, at);
        }
        if (!result.isVoid()) {
            return new Return(analyzer.conversions.assigned(raw, result, () -> "return"), cleanups, at);
        }
        if (!raw.type().isVoid()) {
            analyzer.warn(Warning.RETURN_MISMATCH, at, "'return' with a value, in function returning void");
        }
        return new Block(
                List.of(new Evaluate(analyzer.conversions.value(raw), at), new Return(null, cleanups, at)), at);
    }
}
