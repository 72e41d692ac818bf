package dev.weft.internal.backend.select;

import dev.weft.internal.backend.machine.AssemblyStatement;
import dev.weft.internal.backend.machine.Bank;
import dev.weft.internal.backend.machine.MachineInstruction;
import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.backend.machine.Opcode;
import dev.weft.internal.backend.machine.Operand;
import dev.weft.internal.backend.machine.Register;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gives each operand of an inline assembly statement a register, an address or a constant, by its constraint. */
final class AssemblyLowering {
    private static final String FLAG_OUTPUT = "=@cc";

    private final Selection code;
    private final AssemblyConstraints constraints;
    private final Value statement;
    private final MachineInstruction instruction;
    private final List<AssemblyStatement.Argument> arguments = new ArrayList<>();
    private final StringBuilder template;
    private final long allocatable;
    private long fixedInputs;
    private long fixedOutputs;

    AssemblyLowering(Selection code, Value statement) {
        this.code = code;
        this.constraints = code.selector().constraints;
        this.statement = statement;
        instruction = new MachineInstruction(statement.is(Op.ASM) ? Opcode.ASSEMBLY : Opcode.ASSEMBLY_GOTO, Long.BYTES);
        template = new StringBuilder(statement.assembly().template());
        allocatable = code.target().registers(code.function()).allocatable();
    }

    /** Appends the statement, and returns the registers of its results. */
    int[] lower() {
        InlineAssembly assembly = statement.assembly();
        int next = 0;
        for (InlineAssembly.Operand operand : assembly.operands()) {
            arguments.add(operand.isResult() ? output(operand) : input(operand, statement.operand(next++)));
        }
        long clobbers = 0;
        for (String name : assembly.clobbers()) {
            int register = name.equals("memory") || name.equals("cc") ? Register.NONE : registerNamed(name);
            clobbers |= register == Register.NONE ? 0 : Register.mask(register);
        }
        checkSupply(clobbers);
        code.add(instruction
                .earlyClobbers(clobbers & allocatable)
                .detail(new AssemblyStatement(template.toString(), arguments))
                .position(statement.position()));
        List<Type> types = assembly.resultTypes();
        int[] results = new int[types.size()];
        Arrays.setAll(results, i -> inBank(instruction.defRegister(i), naturalBank(types.get(i)), types.get(i)));
        return results;
    }

    private AssemblyStatement.Argument output(InlineAssembly.Operand operand) {
        if (statement.is(Op.ASM_GOTO)) {
            throw new UnsupportedException("'asm goto' with outputs in registers is not supported");
        }
        String constraint = operand.constraint();
        Type type = operand.type();
        if (constraint.startsWith(FLAG_OUTPUT)) {
            String reading = constraints.readFlag(constraint.substring(FLAG_OUTPUT.length()), arguments.size());
            if (reading == null) {
                throw impossible(operand);
            }
            template.append("\n\t").append(reading);
            constraint = "=r";
        }
        Operand def = place(constraint, operand);
        def.setRegister(
                bank(def, constraint, type) == Bank.INTEGER ? code.newInteger() : code.newFloat(Selection.width(type)));
        fixedOutputs = claim(fixedOutputs, def);
        instruction.def(constraint.contains("&") ? def.early() : def);
        return argument(AssemblyStatement.Kind.DEFINITION, instruction.defs().length - 1, type);
    }

    private AssemblyStatement.Argument input(InlineAssembly.Operand operand, Value value) {
        Type type = operand.type();
        String constraint = operand.constraint();
        if (operand.inMemory()) {
            instruction.use(code.register(value));
            return argument(AssemblyStatement.Kind.MEMORY, instruction.uses().length - 1, type);
        }
        String constant = constantText(constraint, value);
        if (constant != null) {
            return new AssemblyStatement.Argument(AssemblyStatement.Kind.CONSTANT, 0, type.bytes(), constant);
        }
        String digits = constraint.startsWith("{") ? "" : constraint.replaceAll("^\\D*(\\d{0,3}).*", "$1");
        Operand use;
        if (digits.isEmpty()) {
            use = place(constraint, operand);
            use.setRegister(inBank(registerOf(value), bank(use, constraint, type), type));
        } else {
            use = matching(Integer.parseInt(digits), operand, value);
        }
        fixedInputs = claim(fixedInputs, use);
        instruction.use(use);
        return argument(AssemblyStatement.Kind.USE, instruction.uses().length - 1, type);
    }

    private Operand matching(int number, InlineAssembly.Operand operand, Value value) {
        if (number >= arguments.size() || arguments.get(number).kind() != AssemblyStatement.Kind.DEFINITION) {
            throw impossible(operand);
        }
        Operand def = instruction.defs()[arguments.get(number).index()];
        def.tieTo(instruction.uses().length);
        return new Operand(inBank(registerOf(value), code.function().bank(def.register()), value.type()))
                .fixTo(def.fixed());
    }

    private static AssemblyStatement.Argument argument(AssemblyStatement.Kind kind, int index, Type type) {
        return new AssemblyStatement.Argument(kind, index, type.bytes(), "");
    }

    private @Nullable String constantText(String constraint, Value value) {
        boolean displaced = value.is(Op.PTRADD) && value.operand(1).isConstant();
        Value base = displaced ? value.operand(0) : value;
        for (char letter : letters(constraint)) {
            if (value.isConstant() && value.type().isGeneral()) {
                boolean small = value.immediate() == (int) value.immediate();
                if ("inX".indexOf(letter) >= 0
                        || (letter == 'g' && small)
                        || constraints.allowsConstant(letter, value.immediate())) {
                    return Long.toString(value.immediate());
                }
            } else if (base.is(Op.GLOBAL) && "isSX".indexOf(letter) >= 0 && !constraint.contains("r")) {
                return Names.plus(
                        code.function().reference(base.symbol()),
                        displaced ? value.operand(1).immediate() : 0);
            }
        }
        return null;
    }

    private static char[] letters(String constraint) {
        return (constraint.contains("{") ? "" : constraint).toCharArray();
    }

    /** NONE for state that the allocator does not manage. */
    private int registerNamed(String name) {
        int register = constraints.registerNamed(name);
        if (register == Register.NONE && !constraints.isUnmanaged(name)) {
            throw new UnsupportedException("unknown register name '" + name + "' in 'asm'");
        }
        return register;
    }

    /** Where words travel sign-extended between functions, assembly counts on that too. */
    private int registerOf(Value input) {
        boolean extendsSign =
                input.type() == Type.I32 && code.selector().convention.extensionBits() == Long.SIZE;
        return extendsSign && !code.isLeaf(input) ? code.extended(input, true) : code.fresh(input);
    }

    /** An operand that is fixed if the constraint leaves no choice. Its register is still to be set. */
    private Operand place(String constraint, InlineAssembly.Operand operand) {
        Operand placed = new Operand(Register.NONE);
        if (anyBank(constraint, operand.type()) != null) {
            return placed;
        }
        int brace = constraint.indexOf('{');
        int register = brace >= 0 && constraint.endsWith("}")
                ? registerNamed(constraint.substring(brace + 1, constraint.length() - 1))
                : Register.NONE;
        for (char letter : letters(constraint)) {
            register = register == Register.NONE ? constraints.fixedRegister(letter) : register;
        }
        if (register == Register.NONE || (Register.mask(register) & allocatable) == 0) {
            throw impossible(operand);
        }
        return placed.fixTo(register);
    }

    private Bank bank(Operand placed, String constraint, Type type) {
        Bank any = anyBank(constraint, type);
        return any == null ? Register.bank(placed.fixed()) : any;
    }

    /** A bank in which the constraint allows any register: the type's own if possible. */
    private @Nullable Bank anyBank(String constraint, Type type) {
        Bank found = null;
        for (char letter : letters(constraint)) {
            Bank bank = letter == 'X'
                    ? naturalBank(type)
                    : "rgp".indexOf(letter) >= 0 ? Bank.INTEGER : constraints.bank(letter);
            found = bank != null && found != naturalBank(type) ? bank : found;
        }
        return found;
    }

    private static Bank naturalBank(Type type) {
        return type.isGeneral() ? Bank.INTEGER : Bank.FLOAT;
    }

    private int inBank(int register, Bank bank, Type type) {
        if (code.function().bank(register) == bank) {
            return register;
        }
        if (Selection.width(type) > Long.BYTES) {
            throw new UnsupportedException("an 'asm' operand of type " + type + " does not fit a general register");
        }
        return code.selector().transfer(register, Selection.width(type));
    }

    private static long claim(long claimed, Operand operand) {
        long wanted = operand.fixed() == Register.NONE ? 0 : Register.mask(operand.fixed());
        if ((claimed & wanted) != 0) {
            throw new UnsupportedException("two 'asm' operands need the same register");
        }
        return claimed | wanted;
    }

    private void checkSupply(long clobbers) {
        if ((clobbers & (fixedInputs | fixedOutputs)) != 0) {
            throw new UnsupportedException("an 'asm' operand needs a register that the statement clobbers");
        }
        for (Bank bank : Bank.values()) {
            int inputs = 0;
            int outputs = 0;
            for (Operand use : instruction.uses()) {
                inputs += code.function().bank(use.register()) == bank ? 1 : 0;
            }
            for (Operand def : instruction.defs()) {
                int counted = code.function().bank(def.register()) == bank ? 1 : 0;
                outputs += counted;
                inputs += def.isEarly() && def.tiedUse() < 0 ? counted : 0;
            }
            if (Math.max(inputs, outputs) > Long.bitCount(allocatable & bank.mask() & ~clobbers)) {
                throw new UnsupportedException("an 'asm' statement needs more registers than there are");
            }
        }
    }

    private static UnsupportedException impossible(InlineAssembly.Operand operand) {
        return new UnsupportedException("cannot meet the 'asm' constraint '" + operand.constraint() + "'");
    }
}
