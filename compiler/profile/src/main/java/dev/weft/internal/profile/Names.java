package dev.weft.internal.profile;

import dev.weft.v1.Architecture;
import dev.weft.v1.InstructionClass;
import dev.weft.v1.OperandKind;
import dev.weft.v1.PassMode;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** How the protocol's enum values are spelled in profile files: INSTRUCTION_CLASS_INT_ALU is "int-alu". */
public final class Names {
    static final Map<String, Architecture> ARCHITECTURES = index(Architecture.values(), Names::of);
    static final Map<String, InstructionClass> CLASSES = index(InstructionClass.values(), Names::of);
    static final Map<String, PassMode> MODES = index(PassMode.values(), Names::of);
    static final Map<String, OperandKind> OPERANDS = index(OperandKind.values(), Names::of);

    private Names() {}

    public static String of(Architecture architecture) {
        return spell(architecture, "ARCHITECTURE_");
    }

    public static String of(InstructionClass instructionClass) {
        return spell(instructionClass, "INSTRUCTION_CLASS_");
    }

    static String of(PassMode mode) {
        return mode == PassMode.PASS_MODE_UNSPECIFIED ? "auto" : spell(mode, "PASS_MODE_");
    }

    static String of(OperandKind operand) {
        return spell(operand, "OPERAND_KIND_");
    }

    private static String spell(Enum<?> value, String prefix) {
        return value.name().replace(prefix, "").toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static <T> Map<String, T> index(T[] values, Function<T, String> spelling) {
        Map<String, T> byName = new LinkedHashMap<>();
        for (T value : values) {
            byName.put(spelling.apply(value), value);
        }
        byName.remove("unspecified");
        byName.remove("unrecognized");
        return Collections.unmodifiableMap(byName);
    }
}
