package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.ComplexType;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.c.type.FunctionType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The functions of the C library and the run-time libraries that the compiler knows: those that {@code __builtin_NAME}
 * stands for, that get their right type when declared implicitly, and whose meaning it may rely on.
 *
 * <p>A signature is a letter for the result and one for each parameter: v void, b _Bool, i int, l long, L long long, z
 * size_t, f float, d double, D long double, p void *, q const void *, s char *, t const char *, I int *, a va_list; a
 * final dot means more arguments. In the families of math.h, r is the family's real type, c its complex type and R a
 * pointer to r.
 */
final class Library {
    static final String PREFIX = "__builtin_";

    private static final String FUNCTIONS = """
            v abort
            vi exit _exit _Exit
            pz malloc alloca
            pzz calloc aligned_alloc
            ppz realloc
            vp free
            ii abs ffs putchar putchar_unlocked toupper tolower isalnum isalpha isascii isblank iscntrl isdigit isgraph
            ii islower isprint ispunct isspace isupper isxdigit toascii
            ll labs imaxabs
            LL llabs
            ppqz memcpy memmove mempcpy
            ppiz memset
            pqiz memchr
            iqqz memcmp bcmp
            vpz bzero
            vqpz bcopy
            zt strlen
            ztz strnlen
            ztt strspn strcspn
            sst strcpy stpcpy strcat
            sstz strncpy stpncpy strncat
            itt strcmp strcasecmp
            ittz strncmp strncasecmp
            sti strchr strrchr index rindex
            stt strstr strpbrk
            st strdup
            stz strndup
            it puts
            it. printf scanf printf_unlocked
            ipt. fprintf fscanf fprintf_unlocked
            ist. sprintf
            itt. sscanf
            iszt. snprintf
            ita vprintf vscanf
            ipta vfprintf vfscanf
            ista vsprintf
            itta vsscanf
            iszta vsnprintf
            iip fputc putc fputc_unlocked
            itp fputs fputs_unlocked
            zqzzp fwrite fwrite_unlocked
            ppqzz __memcpy_chk __memmove_chk __mempcpy_chk
            ppizz __memset_chk
            sstz __strcpy_chk __stpcpy_chk __strcat_chk
            sstzz __strncpy_chk __stpncpy_chk __strncat_chk
            isizt. __sprintf_chk
            iszizt. __snprintf_chk
            isizta __vsprintf_chk
            iszizta __vsnprintf_chk
            iit. __printf_chk
            ipit. __fprintf_chk
            iita __vprintf_chk
            ipita __vfprintf_chk
            vpp __clear_cache
            il __builtin_constant_p
            zq __builtin_object_size
            ip _setjmp
            vpi _longjmp
            vzqpi __atomic_load
            vzpqi __atomic_store
            vzpqpi __atomic_exchange
            bzppqii __atomic_compare_exchange
            bzq __atomic_is_lock_free
            ffi __powisf2
            ddi __powidf2
            DDi __powixf2 __powitf2
            """;

    private static final String FAMILIES = """
            rr acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp10 exp2 expm1 fabs floor lgamma log
            rr log10 log1p log2 logb nearbyint rint round roundeven sin sinh sqrt tan tanh tgamma trunc
            rrr atan2 copysign fdim fmax fmin fmod hypot nextafter pow remainder
            rrrr fma
            rri ldexp scalbn
            rrl scalbln
            rrI frexp
            rrR modf
            rrrI remquo
            vrRR sincos
            ir ilogb
            lr lrint lround
            Lr llrint llround
            rc cabs carg creal cimag
            cc conj cproj cexp clog csqrt csin ccos ctan csinh ccosh ctanh casin cacos catan casinh cacosh catanh
            ccc cpow
            """;

    private static final Map<String, String> SIGNATURES = signatures();
    private static final Set<String> NEVER_RETURN = Set.of("abort", "exit", "_exit", "_Exit", "_longjmp");
    private static final Set<String> RETURN_TWICE = Set.of(
            "setjmp", "_setjmp", "__setjmp", "sigsetjmp", "__sigsetjmp", "savectx", "vfork", "__vfork", "getcontext");

    private final Analyzer analyzer;
    private final Map<String, Function> made = new HashMap<>();

    Library(Analyzer analyzer) {
        this.analyzer = analyzer;
    }

    private static Map<String, String> signatures() {
        Map<String, String> table = new HashMap<>();
        forEachEntry(FUNCTIONS, table::put);
        forEachEntry(FAMILIES, (name, signature) -> {
            table.put(name + "f", signature + ":f");
            table.put(name, signature + ":d");
            table.put(name + "l", signature + ":D");
        });
        return Map.copyOf(table);
    }

    private static void forEachEntry(String rows, BiConsumer<String, String> action) {
        rows.lines().forEach(row -> {
            String[] words = row.split(" ", -1);
            for (int i = 1; i < words.length; i++) {
                action.accept(words[i], words[0]);
            }
        });
    }

    static boolean hasBuiltin(String name) {
        return name.startsWith(PREFIX) && SIGNATURES.containsKey(name.substring(PREFIX.length()));
    }

    /** The function behind {@code __builtin_NAME}, or null. */
    @Nullable
    Function builtin(String name, int at) {
        return hasBuiltin(name) ? require(name.substring(PREFIX.length()), at) : null;
    }

    /** A function of the table, apart from any declaration of it in the file. */
    Function require(String name, int at) {
        return made.computeIfAbsent(name, unused -> {
            Function function = new Function(name, Objects.requireNonNull(type(name)), Symbol.Linkage.EXTERNAL, at);
            markAsLibrary(function);
            return function;
        });
    }

    /** Adds what is known of an external function by its name, provided that its type is as expected. */
    void recognize(Function function) {
        String name = function.name();
        if (RETURN_TWICE.contains(name)) {
            function.set(Symbol.Flag.RETURNS_TWICE);
        }
        FunctionType standard = assumedType(name);
        if (standard != null && resembles(function.signature(), standard)) {
            markAsLibrary(function);
        }
    }

    /** The type of a library function that may be assumed under the options, or null. */
    @Nullable
    FunctionType assumedType(String name) {
        return SIGNATURES.containsKey(name) && analyzer.dialect.assumesLibrary(name) ? type(name) : null;
    }

    private static void markAsLibrary(Function function) {
        function.set(Symbol.Flag.LIBRARY);
        if (NEVER_RETURN.contains(function.name())) {
            function.set(Symbol.Flag.NO_RETURN);
        }
    }

    private static boolean resembles(FunctionType declared, FunctionType standard) {
        if (!resembles(declared.result(), standard.result())
                || declared.variadic() != standard.variadic()
                || declared.parameters().size() != standard.parameters().size()) {
            return false;
        }
        for (int i = 0; i < standard.parameters().size(); i++) {
            if (!resembles(declared.parameters().get(i), standard.parameters().get(i))) {
                return false;
            }
        }
        return true;
    }

    private static boolean resembles(Type a, Type b) {
        return a.equals(b) || (a.isPointer() && b.isPointer());
    }

    private @Nullable FunctionType type(String name) {
        String entry = SIGNATURES.get(name);
        if (entry == null) {
            return null;
        }
        int colon = entry.indexOf(':');
        Type real = colon < 0 ? BasicType.DOUBLE : type(entry.charAt(colon + 1), BasicType.DOUBLE);
        String letters = colon < 0 ? entry : entry.substring(0, colon);
        List<Type> parameters = new ArrayList<>();
        for (int i = 1; i < letters.length() && letters.charAt(i) != '.'; i++) {
            parameters.add(type(letters.charAt(i), real));
        }
        return new FunctionType(type(letters.charAt(0), real), parameters, letters.endsWith("."), true);
    }

    private Type type(char letter, Type real) {
        DataModel model = analyzer.model;
        return switch (letter) {
            case 'v' -> BasicType.VOID;
            case 'b' -> BasicType.BOOL;
            case 'i' -> BasicType.INT;
            case 'l' -> BasicType.LONG;
            case 'L' -> BasicType.LONG_LONG;
            case 'z' -> BasicType.UNSIGNED_LONG;
            case 'f' -> BasicType.FLOAT;
            case 'd' -> BasicType.DOUBLE;
            case 'D' -> model.longDouble();
            case 'p' -> Trees.VOID_POINTER;
            case 'q' -> BasicType.VOID.qualified(Type.CONST).pointer();
            case 's' -> model.plainChar().pointer();
            case 't' -> model.plainChar().qualified(Type.CONST).pointer();
            case 'I' -> BasicType.INT.pointer();
            case 'a' -> TypeBuilder.adjustParameter(model.vaList());
            case 'r' -> real;
            case 'R' -> real.pointer();
            case 'c' -> new ComplexType(real.basic());
            default -> throw new IllegalArgumentException("no type has the letter " + letter);
        };
    }
}
