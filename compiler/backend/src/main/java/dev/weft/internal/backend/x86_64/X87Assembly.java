package dev.weft.internal.backend.x86_64;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Inline assembly with operands on the x87 stack (constraints "t" and "u"). The allocator knows nothing of that stack,
 * so such operands become memory, and the statement gets instructions that push its inputs and pop its outputs.
 */
final class X87Assembly {
    private static final List<String> PLACES = List.of("%%st", "%%st(1)");
    private static final Pattern OPERAND = Pattern.compile("%(%|[A-Za-z]?(\\d{1,3}))");
    private static final Access SCRATCH = Access.aligned(Integer.BYTES);

    private final Value statement;
    private final InlineAssembly assembly;

    /** By operand: its depth on the stack, or -1. */
    private final int[] depths;

    private X87Assembly(Value statement) {
        this.statement = statement;
        this.assembly = statement.assembly();
        depths = new int[assembly.operands().size()];
        for (int i = 0; i < depths.length; i++) {
            InlineAssembly.Operand operand = assembly.operands().get(i);
            String constraint = operand.constraint().replaceAll("[=&%]", "");
            boolean matches = constraint.matches("\\d{1,3}") && Integer.parseInt(constraint) < i;
            depths[i] = matches
                    ? depths[Integer.parseInt(constraint)]
                    : List.of("t", "u").indexOf(constraint);
        }
    }

    static void rewrite(Function function) {
        for (Block block : function.blocks()) {
            for (Value value : block.instructions()) {
                if (value.is(Op.ASM)) {
                    X87Assembly statement = new X87Assembly(value);
                    if (Arrays.stream(statement.depths).anyMatch(depth -> depth >= 0)) {
                        statement.rewrite();
                    }
                }
            }
        }
    }

    private void rewrite() {
        Builder code = Builder.before(statement);
        List<InlineAssembly.Operand> operands = new ArrayList<>(assembly.operands());
        List<Value> inputs = new ArrayList<>();
        Value[] slots = new Value[depths.length];
        String[] pushes = {"", ""};
        String[] pops = {"", ""};
        int next = 0;
        for (int i = 0; i < depths.length; i++) {
            InlineAssembly.Operand operand = operands.get(i);
            Value input = operand.isResult() ? null : statement.operand(next++);
            if (depths[i] >= 0) {
                slots[i] = code.function().newSlot(16, 16);
                String access = suffix(operand.type()) + " %" + i + "\n\t";
                if (input == null) {
                    pops[depths[i]] = "fstp" + access;
                } else {
                    code.store(slots[i], input, SCRATCH);
                    pushes[depths[i]] = "fld" + access;
                }
                operands.set(i, new InlineAssembly.Operand(input == null ? "=m" : "m", operand.type(), true));
                inputs.add(slots[i]);
            } else if (input != null) {
                inputs.add(input);
            }
        }
        String template =
                pushes[1] + pushes[0] + substituted() + "\n\t" + pops[0] + pops[1] + "fstp %%st\n\t".repeat(leftOver());
        InlineAssembly wrapped = new InlineAssembly(template.strip(), operands, assembly.clobbers(), true);
        Value replacement =
                code.emit(Op.ASM, wrapped.type(), inputs.toArray(Value[]::new)).setDetail(wrapped);
        Iterator<Value> inRegisters = code.results(replacement).iterator();
        List<Value> results = new ArrayList<>();
        for (int i = 0; i < depths.length; i++) {
            InlineAssembly.Operand operand = assembly.operands().get(i);
            if (operand.isResult()) {
                results.add(depths[i] < 0 ? inRegisters.next() : code.load(operand.type(), slots[i], SCRATCH));
            }
        }
        if (results.size() == 1) {
            statement.replaceUsesWith(results.get(0));
        }
        for (Value result : statement.users()) {
            result.replaceWith(results.get((int) result.immediate()));
        }
        statement.remove();
    }

    private String substituted() {
        return OPERAND.matcher(assembly.template()).replaceAll(match -> {
            int number = match.group(2) == null ? depths.length : Integer.parseInt(match.group(2));
            return number < depths.length && depths[number] >= 0 ? PLACES.get(depths[number]) : match.group();
        });
    }

    /** The inputs that the statement leaves on the stack: those that it neither clobbers nor overwrites. */
    private int leftOver() {
        int count = 0;
        for (int i = 0; i < depths.length; i++) {
            InlineAssembly.Operand operand = assembly.operands().get(i);
            String name = depths[i] == 0 ? "%?st(\\(0\\))?" : "%?st\\(1\\)";
            boolean isOwnInput = depths[i] >= 0 && operand.constraint().matches("%?[tu]");
            count += isOwnInput && assembly.clobbers().stream().noneMatch(clobber -> clobber.matches(name)) ? 1 : 0;
        }
        return count;
    }

    private static String suffix(Type type) {
        return switch (type) {
            case F32 -> "s";
            case F64 -> "l";
            case F80 -> "t";
            default ->
                throw new UnsupportedException("an 'asm' operand of type " + type + " cannot be on the x87 stack");
        };
    }
}
