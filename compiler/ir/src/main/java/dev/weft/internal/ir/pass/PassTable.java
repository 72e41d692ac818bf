package dev.weft.internal.ir.pass;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.verify.Verifier;
import dev.weft.v1.Snapshot;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** A stage's passes in their order, and the loop that runs them. A pass may have several rows. */
public final class PassTable<F> {
    /** A pass under the name that flags, profiles and remarks know it by. */
    public record Row<F>(String name, Level level, Pass<F> pass) {}

    private final List<Row<F>> rows;
    private final Consumer<F> verifier;
    private final BiFunction<F, PassContext, String> printer;

    public PassTable(List<Row<F>> rows, Consumer<F> verifier, BiFunction<F, PassContext, String> printer) {
        this.rows = List.copyOf(rows);
        this.verifier = verifier;
        this.printer = printer;
    }

    /** A table of passes over the SSA IR. */
    public static PassTable<Function> of(List<Row<Function>> rows) {
        return new PassTable<>(rows, Verifier::verify, (function, context) -> context.textOf(function));
    }

    public static <F> Row<F> row(String name, Level level, Pass<F> pass) {
        return new Row<>(name, level, pass);
    }

    public List<String> names() {
        return rows.stream().map(Row::name).distinct().toList();
    }

    /** The table up to the first row of that name, and with it. */
    public PassTable<F> through(String name) {
        int last = rows.stream().map(Row::name).toList().indexOf(name);
        return new PassTable<>(rows.subList(0, last + 1), verifier, printer);
    }

    /** Runs the rows that the level and the plan enable. */
    public void run(F function, PassContext context) {
        for (Row<F> row : rows) {
            if (context.isEnabled(row.name(), row.level())) {
                run(row, function, context);
            }
        }
    }

    /** Runs the first row of that name, whatever the level. */
    public void run(String name, F function, PassContext context) {
        Row<F> row = rows.stream()
                .filter(candidate -> candidate.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new InvalidInputException("unknown pass '" + name + "'"));
        run(row, function, context);
    }

    private void run(Row<F> row, F function, PassContext context) {
        context.begin(row.name());
        long start = System.nanoTime();
        try {
            row.pass().run(function, context);
            context.times().add(row.name(), System.nanoTime() - start);
            if (context.options().getVerify()) {
                verifier.accept(function);
            }
        } catch (UnsupportedException e) {
            throw new UnsupportedException("in function '" + context.functionName() + "': " + e.getMessage(), e);
        } catch (RuntimeException | AssertionError | StackOverflowError e) {
            throw new IllegalStateException(
                    "pass '" + row.name() + "' failed on function '" + context.functionName() + "': " + e, e);
        }
        if (context.options().getSnapshots()) {
            context.snapshots()
                    .add(Snapshot.newBuilder()
                            .setPass(row.name())
                            .setText(printer.apply(function, context))
                            .addAllSchedules(context.schedules())
                            .build());
        }
    }
}
