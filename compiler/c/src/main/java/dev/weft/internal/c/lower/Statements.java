package dev.weft.internal.c.lower;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Position;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Lowers statements to blocks and jumps. */
final class Statements {
    /** A wider range of cases is tested by a comparison, and does not enter the switch's table. */
    private static final long MAX_LISTED_RANGE = 64;

    private final FunctionLowering function;
    private final Emitter code;
    private final Expressions expressions;
    private final Function.Body body;
    private final @Nullable Block[] labels;

    /** Where all computed gotos meet, since a labelled block may have only one predecessor. */
    private Emitter.@Nullable Join dispatch;

    Statements(FunctionLowering function, Function.Body body) {
        this.function = function;
        this.code = function.code;
        this.expressions = function.expressions;
        this.body = body;
        this.labels = new Block[body.labelCount()];
    }

    void lower(Statement statement) {
        if (statement instanceof Statement.Block block) {
            for (Statement inner : block.statements()) {
                lower(inner);
            }
            return;
        }
        code.at(statement.at());
        if (statement instanceof Statement.Evaluate evaluate) {
            expressions.discard(evaluate.expression());
        } else if (statement instanceof Statement.If choice) {
            choice(choice);
        } else if (statement instanceof Statement.Initialize initialize) {
            function.initializers.run(initialize.variable(), initialize.initializer());
        } else if (statement instanceof Statement.Loop loop) {
            loop(loop);
        } else if (statement instanceof Statement.Mark mark) {
            code.enter(block(mark.label()));
        } else if (statement instanceof Statement.Switch selection) {
            selection(selection);
        } else if (statement instanceof Statement.Asm assembly) {
            new AssemblyStatement(function, assembly).lower();
        } else {
            jump(statement);
            code.startUnreachable();
        }
    }

    Block block(Label label) {
        Block block = labels[label.number()];
        if (block == null) {
            block = code.newBlock();
            block.setName(label.name());
            labels[label.number()] = block;
        }
        return block;
    }

    /** Adds the blocks that label addresses point to, and the indirect jump to them. */
    void finish() {
        List<Block> landings = new ArrayList<>();
        for (Label label : new LinkedHashSet<>(body.addressedLabels())) {
            code.startUnreachable();
            landings.add(code.ir.block());
            code.ir.block().setLabel(function.file.symbols.of(label).name());
            code.ir.jump(block(label));
        }
        // A label may lie in an operand that was folded away.
        for (Block block : labels) {
            if (block != null && !block.isTerminated()) {
                Builder.atEnd(block).unreachable();
            }
        }
        if (dispatch != null) {
            Value address = dispatch.resume()[0];
            code.ir.terminate(Op.INDIRECT_JUMP, landings, address);
        }
    }

    private void jump(Statement statement) {
        if (statement instanceof Statement.Return exit) {
            function.leave(exit.value(), exit.cleanups());
        } else if (statement instanceof Statement.Goto jump) {
            jump.cleanups().forEach(expressions::discard);
            code.ir.jump(block(jump.label()));
        } else {
            Value address = expressions.scalar(((Statement.ComputedGoto) statement).address());
            dispatch = dispatch == null ? code.newJoin() : dispatch;
            dispatch.arrive(address);
        }
    }

    /** A whole chain of {@code else if}s shares the block after it. */
    private void choice(Statement.If first) {
        Block after = code.newBlock();
        Statement rest = first;
        while (rest instanceof Statement.If choice) {
            rest = choice.otherwise();
            Block then = code.newBlock();
            Block otherwise = rest == null ? after : code.newBlock();
            code.at(choice.at());
            function.conditions.branch(choice.condition(), then, otherwise);
            code.start(then);
            lower(choice.then());
            code.ir.jump(after);
            code.start(otherwise);
        }
        if (rest != null) {
            lower(rest);
            code.enter(after);
        }
    }

    private void loop(Statement.Loop loop) {
        if (!loop.testsFirst() && loop.condition() instanceof Expression.IntegerConstant again && again.isZero()) {
            once(loop);
            return;
        }
        Block header = code.newBlock();
        Block exit = block(loop.exit());
        Expression condition = loop.condition();
        Position position = code.ir.position();
        code.enter(header);
        if (condition != null && loop.testsFirst()) {
            Block inside = code.newBlock();
            function.conditions.branch(condition, inside, exit);
            header.terminator().setPosition(position);
            code.start(inside);
        }
        lower(loop.body());
        code.enter(block(loop.next()));
        if (loop.step() != null) {
            expressions.discard(loop.step());
        }
        if (condition != null && !loop.testsFirst()) {
            function.conditions.branch(condition, header, exit);
        } else {
            code.at(loop.at());
            code.ir.jump(header);
        }
        code.start(exit);
    }

    /** Macros wrap their statements in {@code do ... while (0)} by the thousand, and few of those need a block. */
    private void once(Statement.Loop loop) {
        lower(loop.body());
        for (Label end : List.of(loop.next(), loop.exit())) {
            if (labels[end.number()] != null) {
                code.enter(block(end));
            }
        }
    }

    private void selection(Statement.Switch selection) {
        Value value = expressions.scalar(selection.value());
        code.at(selection.at());
        Map<Long, Block> targets = new HashMap<>();
        for (Statement.Case entry : selection.cases()) {
            long span = entry.high() - entry.low();
            if (Long.compareUnsigned(span, MAX_LISTED_RANGE) < 0) {
                for (long i = 0; i <= span; i++) {
                    targets.put(value.type().wrap(entry.low() + i), block(entry.label()));
                }
            } else {
                Block next = code.newBlock();
                Value inRange = code.compare(Predicate.ULE, code.ir.binary(Op.SUB, value, entry.low()), span);
                code.branch(inRange, block(entry.label()), next, 0);
                code.start(next);
            }
        }
        Block otherwise = block(selection.otherwise());
        if (value.isConstant() || targets.isEmpty()) {
            code.ir.jump(targets.getOrDefault(value.immediate(), otherwise));
        } else {
            code.ir.switchOn(value, otherwise, targets);
        }
        code.startUnreachable();
        lower(selection.body());
        code.enter(block(selection.exit()));
    }
}
