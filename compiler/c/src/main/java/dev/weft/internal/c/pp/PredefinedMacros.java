package dev.weft.internal.c.pp;

import dev.weft.internal.ir.InvalidInputException;
import dev.weft.v1.Architecture;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.PreprocessorOptions;
import dev.weft.v1.Profile;
import dev.weft.v1.Relocation;
import dev.weft.v1.Settings;
import dev.weft.v1.Standard;
import java.util.List;

/** The macros that describe the compiler, the language, the target and the options, as {@code #define} lines. */
final class PredefinedMacros {
    /** An integer type; {@code suffix} is that of its constants. */
    private record IntegerType(String name, int bits, String suffix) {
        boolean isUnsigned() {
            return name.contains("unsigned");
        }

        String max() {
            return "0x" + Long.toHexString(-1L >>> (Long.SIZE - bits + (isUnsigned() ? 0 : 1))) + suffix;
        }
    }

    /** A floating-point format, with the decimal forms of its limits. */
    private record FloatLimits(int precision, int maxExponent, String max, String min, String epsilon, String least) {}

    private static final IntegerType INT = new IntegerType("int", 32, "");
    private static final IntegerType LONG = new IntegerType("long int", 64, "L");
    private static final IntegerType UNSIGNED_SHORT = new IntegerType("short unsigned int", 16, "");
    private static final IntegerType UNSIGNED = new IntegerType("unsigned int", 32, "U");
    private static final IntegerType UNSIGNED_LONG = new IntegerType("long unsigned int", 64, "UL");
    private static final List<IntegerType> EXACT_WIDTHS = List.of(
            new IntegerType("signed char", 8, ""),
            new IntegerType("short int", 16, ""),
            INT,
            LONG,
            new IntegerType("unsigned char", 8, ""),
            UNSIGNED_SHORT,
            UNSIGNED,
            UNSIGNED_LONG);

    private static final FloatLimits SINGLE =
            new FloatLimits(24, 128, "3.40282347e+38", "1.17549435e-38", "1.19209290e-7", "1.40129846e-45");
    private static final FloatLimits DOUBLE = new FloatLimits(
            53,
            1024,
            "1.7976931348623157e+308",
            "2.2250738585072014e-308",
            "2.2204460492503131e-16",
            "4.9406564584124654e-324");
    private static final FloatLimits X87 = new FloatLimits(
            64,
            16384,
            "1.18973149535723176502e+4932",
            "3.36210314311209350626e-4932",
            "1.08420217248550443401e-19",
            "3.64519953188247460253e-4951");
    private static final FloatLimits QUAD = new FloatLimits(
            113,
            16384,
            "1.18973149535723176508575932662800702e+4932",
            "3.36210314311209350626267781732175260e-4932",
            "1.92592994438723585305597794258492732e-34",
            "6.47517511943802511092443895822764655e-4966");

    /** The macros that never vary, by name and body; without a body, 1. */
    private static final String COMMON = """
            __weft__;__GNUC__ 4;__GNUC_MINOR__ 2;__GNUC_PATCHLEVEL__ 1;__VERSION__ "4.2.1 Compatible Weft"
            __ELF__;__linux;__linux__;__gnu_linux__;__unix;__unix__;_LP64;__LP64__
            __USER_LABEL_PREFIX__ ;__REGISTER_PREFIX__ ;__PRAGMA_REDEFINE_EXTNAME;__GCC_HAVE_DWARF2_CFI_ASM
            __ORDER_LITTLE_ENDIAN__ 1234;__ORDER_BIG_ENDIAN__ 4321;__ORDER_PDP_ENDIAN__ 3412
            __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__;__FLOAT_WORD_ORDER__ __ORDER_LITTLE_ENDIAN__
            __CHAR_BIT__ 8;__BIGGEST_ALIGNMENT__ 16;__SIZEOF_SHORT__ 2;__SIZEOF_INT__ 4;__SIZEOF_LONG__ 8
            __SIZEOF_LONG_LONG__ 8;__SIZEOF_INT128__ 16;__SIZEOF_POINTER__ 8;__SIZEOF_SIZE_T__ 8
            __SIZEOF_PTRDIFF_T__ 8;__SIZEOF_WINT_T__ 4;__SIZEOF_FLOAT__ 4;__SIZEOF_DOUBLE__ 8;__SIZEOF_LONG_DOUBLE__ 16
            __SCHAR_MAX__ 0x7f;__SHRT_MAX__ 0x7fff;__INT_MAX__ 0x7fffffff;__LONG_MAX__ 0x7fffffffffffffffL
            __LONG_LONG_MAX__ 0x7fffffffffffffffLL;__WINT_MIN__ 0U;__SIG_ATOMIC_MIN__ (-__SIG_ATOMIC_MAX__ - 1)
            __SCHAR_WIDTH__ 8;__SHRT_WIDTH__ 16;__INT_WIDTH__ 32;__LONG_WIDTH__ 64;__LONG_LONG_WIDTH__ 64
            __INTMAX_C(c) c ## L;__UINTMAX_C(c) c ## UL;__CHAR16_TYPE__ short unsigned int;__CHAR32_TYPE__ unsigned int
            __FLT_RADIX__ 2;__FLT_EVAL_METHOD__ 0;__FLT_EVAL_METHOD_TS_18661_3__ 0;__DECIMAL_DIG__ __LDBL_DECIMAL_DIG__
            __ATOMIC_RELAXED 0;__ATOMIC_CONSUME 1;__ATOMIC_ACQUIRE 2;__ATOMIC_RELEASE 3;__ATOMIC_ACQ_REL 4
            __ATOMIC_SEQ_CST 5;__GCC_ATOMIC_TEST_AND_SET_TRUEVAL
            """;

    private final StringBuilder text = new StringBuilder();

    private PredefinedMacros() {}

    static String text(PreprocessorOptions options, LanguageOptions language, Settings settings) {
        PredefinedMacros macros = new PredefinedMacros();
        macros.standard(options, language);
        if (!options.getNoPredefinedMacros()) {
            Architecture architecture = settings.getProfile().getArchitecture();
            macros.defineAll(COMMON);
            macros.dialect(language);
            macros.integers(language, architecture);
            macros.floats(architecture);
            macros.target(settings.getProfile());
            macros.code(settings.getOptions(), architecture);
        }
        return macros.text.toString();
    }

    private void standard(PreprocessorOptions options, LanguageOptions language) {
        define("__STDC__", 1);
        define("__STDC_HOSTED__", language.getFreestanding() ? 0 : 1);
        if (options.getAssembler()) {
            define("__ASSEMBLER__", 1);
            return;
        }
        defineAll(
                switch (language.getStandard()) {
                    case STANDARD_C89 -> "";
                    case STANDARD_C94 -> "__STDC_VERSION__ 199409L";
                    case STANDARD_C99 -> "__STDC_VERSION__ 199901L";
                    case STANDARD_C11 -> "__STDC_VERSION__ 201112L";
                    case STANDARD_C23 -> "__STDC_VERSION__ 202000L";
                    default -> "__STDC_VERSION__ 201710L";
                });
        defineAll("__STDC_UTF_16__;__STDC_UTF_32__");
    }

    private void dialect(LanguageOptions language) {
        defineAll(language.getStrictIso() ? "__STRICT_ANSI__" : "linux;unix");
        boolean gnuInline = language.hasGnu89Inline()
                ? language.getGnu89Inline()
                : language.getStandard() == Standard.STANDARD_C89 || language.getStandard() == Standard.STANDARD_C94;
        define(gnuInline ? "__GNUC_GNU_INLINE__" : "__GNUC_STDC_INLINE__", 1);
    }

    private void integers(LanguageOptions language, Architecture architecture) {
        for (IntegerType type : EXACT_WIDTHS) {
            String kind = type.isUnsigned() ? "UINT" : "INT";
            integer(kind + type.bits, type);
            integer(kind + "_LEAST" + type.bits, type);
            integer(kind + "_FAST" + type.bits, type.bits == 8 ? type : type.isUnsigned() ? UNSIGNED_LONG : LONG);
            define("__" + kind + type.bits + "_C(c)", type.suffix.isEmpty() ? "c" : "c ## " + type.suffix);
        }
        List.of("PTRDIFF", "INTMAX", "INTPTR").forEach(name -> integer(name, LONG));
        List.of("SIZE", "UINTMAX", "UINTPTR").forEach(name -> integer(name, UNSIGNED_LONG));
        integer("WINT", UNSIGNED);
        integer("SIG_ATOMIC", INT);
        IntegerType wide = architecture == Architecture.ARCHITECTURE_AARCH64 ? UNSIGNED : INT;
        wide = language.getShortWchar() ? UNSIGNED_SHORT : wide;
        integer("WCHAR", wide);
        define("__SIZEOF_WCHAR_T__", wide.bits / Byte.SIZE);
        define("__WCHAR_MIN__", wide.isUnsigned() ? "0" + wide.suffix : "(-__WCHAR_MAX__ - 1)");
        defineIf(wide.isUnsigned(), "__WCHAR_UNSIGNED__");
        boolean signedChar =
                language.hasSignedChar() ? language.getSignedChar() : architecture == Architecture.ARCHITECTURE_X86_64;
        defineIf(!signedChar, "__CHAR_UNSIGNED__");
        for (String type : "BOOL CHAR CHAR16_T CHAR32_T WCHAR_T SHORT INT LONG LLONG POINTER".split(" ", -1)) {
            define("__GCC_ATOMIC_" + type + "_LOCK_FREE", 2);
        }
        for (int size = 1; size <= Long.BYTES; size *= 2) {
            define("__GCC_HAVE_SYNC_COMPARE_AND_SWAP_" + size, 1);
        }
    }

    private void integer(String name, IntegerType type) {
        define("__" + name + "_TYPE__", type.name);
        define("__" + name + "_MAX__", type.max());
        define("__" + name + "_WIDTH__", type.bits);
    }

    private void floats(Architecture architecture) {
        FloatLimits longDouble = architecture == Architecture.ARCHITECTURE_X86_64 ? X87 : QUAD;
        floating("FLT", SINGLE, "F");
        floating("DBL", DOUBLE, "");
        floating("LDBL", longDouble, "L");
        floating("FLT32", SINGLE, "F32");
        floating("FLT64", DOUBLE, "F64");
        floating("FLT128", QUAD, "F128");
        floating("FLT32X", DOUBLE, "F32x");
        floating("FLT64X", longDouble, "F64x");
    }

    private void floating(String type, FloatLimits limits, String suffix) {
        String prefix = "__" + type + "_";
        double digitsPerBit = Math.log10(2);
        define(prefix + "MANT_DIG__", limits.precision);
        define(prefix + "DIG__", (int) ((limits.precision - 1) * digitsPerBit));
        define(prefix + "DECIMAL_DIG__", (int) Math.ceil(1 + limits.precision * digitsPerBit));
        define(prefix + "MAX_EXP__", limits.maxExponent);
        define(prefix + "MIN_EXP__", "(" + (3 - limits.maxExponent) + ")");
        define(prefix + "MAX_10_EXP__", (int) (limits.maxExponent * digitsPerBit));
        define(prefix + "MIN_10_EXP__", "(" + (int) ((2 - limits.maxExponent) * digitsPerBit) + ")");
        define(prefix + "MAX__", limits.max + suffix);
        define(prefix + "NORM_MAX__", limits.max + suffix);
        define(prefix + "MIN__", limits.min + suffix);
        define(prefix + "EPSILON__", limits.epsilon + suffix);
        define(prefix + "DENORM_MIN__", limits.least + suffix);
        List.of("HAS_DENORM__", "HAS_INFINITY__", "HAS_QUIET_NAN__").forEach(name -> define(prefix + name, 1));
    }

    /** Extensions that programs reach through intrinsics headers, such as SSE2 and NEON, are not announced. */
    private void target(Profile profile) {
        switch (profile.getArchitecture()) {
            case ARCHITECTURE_X86_64 ->
                defineAll("__x86_64;__x86_64__;__amd64;__amd64__;__code_model_small__;__SIZEOF_FLOAT128__ 16");
            case ARCHITECTURE_AARCH64 -> defineAll("""
                    __aarch64__;__AARCH64EL__;__AARCH64_CMODEL_SMALL__;__ARM_64BIT_STATE;__ARM_ARCH 8;__ARM_ARCH_8A
                    __ARM_ARCH_ISA_A64;__ARM_ARCH_PROFILE 65;__ARM_PCS_AAPCS64;__ARM_FP 12;__ARM_FEATURE_CLZ
                    __ARM_FEATURE_FMA;__ARM_FEATURE_IDIV;__ARM_FEATURE_UNALIGNED;__ARM_ALIGN_MAX_STACK_PWR 16
                    """);
            case ARCHITECTURE_RISCV64 -> defineAll("""
                    __riscv;__riscv_xlen 64;__riscv_flen 64;__riscv_float_abi_double;__riscv_cmodel_medany
                    __riscv_mul;__riscv_div;__riscv_muldiv;__riscv_atomic;__riscv_compressed;__riscv_fdiv;__riscv_fsqrt
                    __riscv_i 2001000;__riscv_m 2000000;__riscv_a 2001000;__riscv_f 2002000;__riscv_d 2002000
                    __riscv_c 2000000;__riscv_zicsr 2000000;__riscv_zifencei 2000000
                    """);
            default -> throw new InvalidInputException("the profile names no architecture");
        }
        boolean fused = profile.getArchitecture() != Architecture.ARCHITECTURE_X86_64
                || profile.getExtensionsList().contains("fma");
        defineIf(fused, "__FP_FAST_FMA;__FP_FAST_FMAF");
    }

    private void code(CodeOptions options, Architecture architecture) {
        defineAll(
                switch (options.getLevel()) {
                    case OPTIMIZATION_LEVEL_O1, OPTIMIZATION_LEVEL_O2, OPTIMIZATION_LEVEL_O3 -> "__OPTIMIZE__";
                    case OPTIMIZATION_LEVEL_OS -> "__OPTIMIZE__;__OPTIMIZE_SIZE__";
                    default -> "__NO_INLINE__";
                });
        defineAll(
                switch (options.getRelocation()) {
                    case RELOCATION_STATIC -> "";
                    case RELOCATION_PIC -> "__pic__ 2;__PIC__ 2";
                    default -> "__pic__ 2;__PIC__ 2;__pie__ 2;__PIE__ 2";
                });
        defineAll(
                switch (options.getStackProtector()) {
                    case STACK_PROTECTOR_BASIC -> "__SSP__";
                    case STACK_PROTECTOR_ALL -> "__SSP_ALL__ 2";
                    case STACK_PROTECTOR_STRONG -> "__SSP_STRONG__ 3";
                    default -> "";
                });
        boolean exact = !options.getFiniteMath() && !options.getAssociativeMath();
        define("__FINITE_MATH_ONLY__", options.getFiniteMath() ? 1 : 0);
        define("__GCC_IEC_559", exact ? 2 : 0);
        define("__GCC_IEC_559_COMPLEX", exact ? 2 : 0);
        defineIf(options.getNoMathErrno(), "__NO_MATH_ERRNO__");
        defineIf(options.getFiniteMath() && options.getAssociativeMath() && options.getNoMathErrno(), "__FAST_MATH__");
        defineIf(
                architecture == Architecture.ARCHITECTURE_RISCV64
                        && options.getRelocation() != Relocation.RELOCATION_STATIC,
                "__riscv_cmodel_pic");
    }

    private void defineIf(boolean condition, String table) {
        defineAll(condition ? table : "");
    }

    private void defineAll(String table) {
        for (String entry : table.replace('\n', ';').split(";", -1)) {
            if (!entry.isEmpty()) {
                text.append("#define ").append(entry).append(entry.contains(" ") ? "\n" : " 1\n");
            }
        }
    }

    private void define(String name, Object body) {
        text.append("#define ").append(name).append(' ').append(body).append('\n');
    }
}
