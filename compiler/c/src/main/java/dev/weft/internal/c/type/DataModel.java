package dev.weft.internal.c.type;

import java.util.List;

/** The types in which the targets differ. One instance serves one translation unit. */
public final class DataModel {
    /** The largest alignment that a scalar needs. */
    public static final int MAX_SCALAR_ALIGNMENT = 16;

    /** The targets. */
    public enum Architecture {
        X86_64,
        AARCH64,
        RISCV64
    }

    private final Architecture architecture;
    private final boolean signedChar;
    private final Type vaList;

    public DataModel(Architecture architecture, boolean signedChar) {
        this.architecture = architecture;
        this.signedChar = signedChar;
        Type address = BasicType.VOID.pointer();
        this.vaList = switch (architecture) {
            case X86_64 ->
                new ArrayType(
                        struct(
                                "__va_list_tag",
                                List.of("gp_offset", "fp_offset", "overflow_arg_area", "reg_save_area"),
                                List.of(BasicType.UNSIGNED_INT, BasicType.UNSIGNED_INT, address, address)),
                        1);
            case AARCH64 ->
                struct(
                        "__va_list",
                        List.of("__stack", "__gr_top", "__vr_top", "__gr_offs", "__vr_offs"),
                        List.of(address, address, address, BasicType.INT, BasicType.INT));
            case RISCV64 -> address;
        };
    }

    public Architecture architecture() {
        return architecture;
    }

    public BasicType plainChar() {
        return signedChar ? BasicType.CHAR_AS_SIGNED : BasicType.CHAR_AS_UNSIGNED;
    }

    public BasicType wideChar() {
        return architecture == Architecture.AARCH64 ? BasicType.UNSIGNED_INT : BasicType.INT;
    }

    /** The constraint letters of inline assembly that stand for memory. */
    private String memoryConstraints() {
        return switch (architecture) {
            case X86_64 -> "moV<>";
            case AARCH64 -> "moV<>Q";
            case RISCV64 -> "moV<>A";
        };
    }

    /** Whether a constraint of inline assembly allows memory and nothing else. */
    public boolean allowsOnlyMemory(String constraint) {
        String letters = constraint.replace("Ump", "m").replaceAll("[=+&%,]", "");
        return !letters.isEmpty()
                && letters.chars().allMatch(letter -> memoryConstraints().indexOf(letter) >= 0);
    }

    public BasicType longDouble() {
        return architecture == Architecture.X86_64 ? BasicType.LONG_DOUBLE_X87 : BasicType.LONG_DOUBLE_QUAD;
    }

    /** The type {@code _Float128}, which is long double where that has the same format. */
    public BasicType float128() {
        return architecture == Architecture.X86_64 ? BasicType.FLOAT128 : BasicType.LONG_DOUBLE_QUAD;
    }

    /** The type {@code __builtin_va_list}. */
    public Type vaList() {
        return vaList;
    }

    public VectorType vector(BasicType element, int lanes) {
        int size = (int) (lanes * element.size());
        boolean natural = architecture == Architecture.X86_64;
        return new VectorType(element, lanes, natural ? size : Math.min(size, MAX_SCALAR_ALIGNMENT));
    }

    private StructType struct(String tag, List<String> names, List<Type> types) {
        StructType type = new StructType(tag, false);
        StructLayout layout = new StructLayout(type, this, 0);
        for (int i = 0; i < names.size(); i++) {
            layout.addMember(names.get(i), types.get(i), false, 0);
        }
        layout.finish(0);
        return type;
    }
}
