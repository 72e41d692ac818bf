package dev.weft.internal.c.lower;

import static dev.weft.internal.ir.Type.I64;
import static dev.weft.internal.ir.Type.I8;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.ast.Expression.Load;
import dev.weft.internal.c.ast.Expression.Reference;
import dev.weft.internal.c.ast.Statement;
import dev.weft.internal.c.ast.Statement.AsmOperand;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.type.Type;
import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.InlineAssembly.Operand;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lowers one statement of inline assembly: numbers its operands, passes them in, and stores its outputs. */
final class AssemblyStatement {
    private static final Pattern NAME_IN_TEMPLATE = Pattern.compile("%%|(%[A-Za-z]?)\\[([^\\]]*)]");
    private static final Pattern NUMBER_IN_TEMPLATE = Pattern.compile("%%|%[A-Za-z]?(\\d{1,3})");
    private static final Pattern NAME_IN_CONSTRAINT = Pattern.compile("()\\[([^\\]]*)]");

    private record Input(Operand operand, Value value) {}

    private record Output(Place place, Type type) {}

    private final FunctionLowering function;
    private final Emitter code;
    private final Memory memory;
    private final Statement.Asm source;
    private final Map<String, Integer> numbers = new HashMap<>();
    private final List<Operand> operands = new ArrayList<>();
    private final List<Value> values = new ArrayList<>();
    private final List<Output> outputs = new ArrayList<>();

    /** The inputs that stand for the old values of "+" outputs. */
    private final List<Input> implied = new ArrayList<>();

    AssemblyStatement(FunctionLowering function, Statement.Asm source) {
        this.function = function;
        this.code = function.code;
        this.memory = function.memory;
        this.source = source;
    }

    void lower() {
        source.outputs().forEach(this::output);
        source.inputs().forEach(this::input);
        implied.forEach(this::add);
        for (int i = 0; i < source.labels().size(); i++) {
            numbers.put(source.labels().get(i).name(), operands.size() + i);
        }
        code.at(source.at());
        String template =
                source.basic() ? source.template().replace("%", "%%") : numbered(NAME_IN_TEMPLATE, source.template());
        boolean reportsExit = !source.labels().isEmpty() && !outputs.isEmpty();
        template = reportsExit ? withExitNumber(template) : template;
        InlineAssembly assembly =
                new InlineAssembly(template, operands, source.clobbers(), source.isVolatile() || reportsExit);
        if (!source.labels().isEmpty() && !reportsExit) {
            jump(assembly);
            return;
        }
        Value instruction = code.ir.emit(Op.ASM, assembly.type(), values.toArray(new Value[0]));
        List<Value> results = code.ir.results(instruction.setDetail(assembly));
        for (int i = 0; i < outputs.size(); i++) {
            Output output = outputs.get(i);
            if (isSingle(output.type)) {
                memory.store(output.place, output.type, Emitter.parts(results.get(i)));
            } else {
                memory.storeBytes(output.place, (int) output.type.size(), results.get(i));
            }
        }
        if (reportsExit) {
            Map<Long, Block> exits = new HashMap<>();
            source.labels().forEach(label -> exits.put(exits.size() + 1L, function.statements.block(label)));
            Block next = code.newBlock();
            code.ir.switchOn(results.get(outputs.size()), next, exits);
            code.start(next);
        }
    }

    /**
     * A terminator has no results, so an {@code asm goto} with outputs becomes a plain statement with one more: its
     * labels lead to stubs within it, each of which sets that output to its number.
     */
    private String withExitNumber(String template) {
        int exit = operands.size();
        Value none = code.ir.constant(I64, 0);
        operands.add(new Operand("=&r", none.type(), false));
        add(new Input(new Operand(Integer.toString(exit), none.type(), false), none));
        StringBuilder text =
                new StringBuilder(NUMBER_IN_TEMPLATE.matcher(template).replaceAll(match -> {
                    int number = match.group(1) == null ? 0 : Integer.parseInt(match.group(1));
                    return number < exit ? match.group() : ".Lexit%=_" + (number - exit + 1);
                }));
        String stub = switch (function.file.model.architecture()) {
            case X86_64 -> "\n\tjmp .Lexit%=_0\n.Lexit%=_N:\n\tmovq $N, %R";
            case AARCH64 -> "\n\tb .Lexit%=_0\n.Lexit%=_N:\n\tmov %R, N";
            case RISCV64 -> "\n\tj .Lexit%=_0\n.Lexit%=_N:\n\tli %R, N";
        };
        for (int label = 1; label <= source.labels().size(); label++) {
            text.append(stub.replace("N", Integer.toString(label)).replace("R", Integer.toString(exit)));
        }
        return text.append("\n.Lexit%=_0:").toString();
    }

    /** Each label gets a block of its own, since one may be named twice and no two edges may join the same blocks. */
    private void jump(InlineAssembly assembly) {
        List<Block> successors = Stream.generate(code::newBlock)
                .limit(source.labels().size() + 1L)
                .toList();
        code.ir.terminate(Op.ASM_GOTO, successors, values.toArray(new Value[0])).setDetail(assembly);
        for (int i = 0; i < source.labels().size(); i++) {
            code.start(successors.get(i + 1));
            code.ir.jump(function.statements.block(source.labels().get(i)));
        }
        code.start(successors.get(0));
    }

    private void output(AsmOperand operand) {
        name(operand);
        Type type = operand.expression().type().bare();
        Place place = function.places.of(operand.expression());
        boolean read = operand.constraint().contains("+");
        String letters = operand.constraint().replaceAll("[=+]", "");
        if (function.file.model.allowsOnlyMemory(letters) || (!fitsRegister(type) && letters.matches(".*[mg].*"))) {
            Value address = address(place);
            add(new Input(new Operand("=" + letters, memoryType(type), true), address));
            if (read) {
                implied.add(new Input(new Operand("m", memoryType(type), true), address));
            }
            return;
        }
        if (read) {
            Value old = inRegister(type, memory.load(place, type));
            implied.add(new Input(new Operand(Integer.toString(operands.size()), old.type(), false), old));
        }
        String register = register(operand.expression());
        String constraint = register == null ? letters : (letters.contains("&") ? "&" : "") + register;
        operands.add(new Operand("=" + constraint, registerType(type), false));
        outputs.add(new Output(place, type));
    }

    private void input(AsmOperand operand) {
        name(operand);
        Expression expression = operand.expression();
        Type type = expression.type().bare();
        String constraint = numbered(NAME_IN_CONSTRAINT, operand.constraint());
        if (expression.isLvalue()) {
            add(new Input(new Operand(constraint, memoryType(type), true), address(function.places.of(expression))));
            return;
        }
        Value[] parts = function.expressions.evaluate(expression);
        if (!fitsRegister(type) && constraint.matches(".*[mgX].*")) {
            add(new Input(
                    new Operand("m", memoryType(type), true),
                    memory.bytesOf(type, parts).base()));
            return;
        }
        Value value = inRegister(type, parts);
        String register = expression instanceof Load load ? register(load.place()) : null;
        boolean matching = constraint.chars().anyMatch(Character::isDigit);
        add(new Input(new Operand(register == null || matching ? constraint : register, value.type(), false), value));
    }

    private void add(Input input) {
        operands.add(input.operand);
        values.add(input.value);
    }

    private void name(AsmOperand operand) {
        if (operand.name() != null) {
            numbers.put(operand.name(), operands.size());
        }
    }

    private String numbered(Pattern names, String text) {
        return names.matcher(text).replaceAll(match -> {
            if (match.group(2) == null) {
                return match.group();
            }
            Integer number = numbers.get(match.group(2));
            if (number == null) {
                throw new UnsupportedException("'asm' names the operand '" + match.group(2) + "', which it lacks");
            }
            return match.group(1) + number;
        });
    }

    private Value address(Place place) {
        if (place.bitField() != null) {
            throw new UnsupportedException("a bit-field cannot be an 'asm' operand in memory");
        }
        return memory.address(place);
    }

    /** The constraint of a variable that is bound to a register, or null. */
    private static @Nullable String register(Expression lvalue) {
        return lvalue instanceof Reference reference
                        && reference.symbol() instanceof Variable variable
                        && variable.register() != null
                ? "{" + variable.register() + "}"
                : null;
    }

    private boolean isSingle(Type type) {
        return (type.isReal() || type.isPointer() || type.isVector()) && function.file.shapes.partCount(type) == 1;
    }

    private boolean fitsRegister(Type type) {
        return isSingle(type) || (type.size() <= Long.BYTES && Long.bitCount(type.size()) == 1);
    }

    private dev.weft.internal.ir.Type registerType(Type type) {
        if (!fitsRegister(type)) {
            throw new UnsupportedException("an 'asm' operand of type '" + type + "' does not fit a register");
        }
        return isSingle(type)
                ? function.file.shapes.partType(type)
                : dev.weft.internal.ir.Type.integer((int) type.size() * Byte.SIZE);
    }

    private dev.weft.internal.ir.Type memoryType(Type type) {
        return fitsRegister(type) ? registerType(type) : I8;
    }

    private Value inRegister(Type type, Value[] parts) {
        dev.weft.internal.ir.Type held = registerType(type);
        return isSingle(type) ? parts[0] : memory.loadBytes(memory.bytesOf(type, parts), held.bytes(), held);
    }
}
