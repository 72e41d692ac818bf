package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Cleanup;
import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.IntegerConstant;
import dev.weft.internal.c.ast.Expression.Relation;
import dev.weft.internal.c.ast.Label;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.Case;
import dev.weft.internal.c.ast.Statement.Mark;
import dev.weft.internal.c.ast.Statement.Switch;
import dev.weft.internal.c.constant.Integers;
import dev.weft.internal.c.type.BasicType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Collects and checks the cases of one switch. */
public final class SwitchBuilder {
    /** The values from {@code low} to {@code high}. */
    private record Range(IntegerConstant low, IntegerConstant high, Label label) {}

    private final Analyzer analyzer;
    private final Expression value;
    private final @Nullable Cleanup outside;
    private final NavigableMap<IntegerConstant, Range> ranges = new TreeMap<>(Integers::compare);
    private @Nullable Label otherwise;

    SwitchBuilder(Analyzer analyzer, Expression raw) {
        this.analyzer = analyzer;
        this.value = analyzer.conversions.promoted(raw);
        this.outside = analyzer.jumps.pending();
        if (!value.type().isInteger()) {
            throw analyzer.reject(raw.at(), "switch quantity is not an integer");
        }
    }

    /** {@code case rawLow:}, or {@code case rawLow ... rawHigh:}. */
    public Statement addCase(Expression rawLow, @Nullable Expression rawHigh, int at) {
        IntegerConstant low = constant(rawLow);
        IntegerConstant high = rawHigh == null ? low : constant(rawHigh);
        Label label = newTarget(at);
        if (Integers.compare(low, high) <= 0) {
            Map.Entry<IntegerConstant, Range> before = ranges.floorEntry(high);
            if (before != null && Integers.compare(before.getValue().high(), low) >= 0) {
                analyzer.reporter.conflict(
                        at, "duplicate case value", before.getKey().at());
            }
            ranges.put(low, new Range(low, high, label));
        }
        return new Mark(label, at);
    }

    public Statement addDefault(int at) {
        if (otherwise != null) {
            analyzer.reporter.error(at, "multiple default labels in one switch");
        }
        Label label = newTarget(at);
        otherwise = label;
        return new Mark(label, at);
    }

    private IntegerConstant constant(Expression raw) {
        return Integers.convert(analyzer.integerConstant(raw, "the case label"), value.type(), raw.at());
    }

    private Label newTarget(int at) {
        Label label = analyzer.jumps.newLabel();
        label.use();
        analyzer.jumps.checkEntry(outside, label, at);
        return label;
    }

    Statement finish(Statement body, Label exit, int at) {
        boolean wide = value.type().size() > 8;
        List<Case> cases = new ArrayList<>(ranges.size());
        for (Range range : ranges.values()) {
            cases.add(
                    wide
                            ? new Case(cases.size(), cases.size(), range.label())
                            : new Case(range.low().value(), range.high().value(), range.label()));
        }
        List<Range> all = List.copyOf(ranges.values());
        Expression selector = wide ? analyzer.trees.let(value, known -> search(known, all, 0, all.size())) : value;
        return new Switch(selector, cases, otherwise == null ? exit : otherwise, body, exit, at);
    }

    /** For a value of 128 bits: a binary search that gives the number of its case, or -1. */
    private Expression search(Expression known, List<Range> all, int from, int to) {
        Trees trees = analyzer.trees;
        if (from == to) {
            return trees.constant(BasicType.INT, -1, known.at());
        }
        int middle = (from + to) >>> 1;
        Expression upper = trees.choose(
                trees.compare(Relation.GREATER, known, all.get(middle).high()),
                search(known, all, middle + 1, to),
                trees.constant(BasicType.INT, middle, known.at()));
        return trees.choose(
                trees.compare(Relation.LESS, known, all.get(middle).low()), search(known, all, from, middle), upper);
    }
}
