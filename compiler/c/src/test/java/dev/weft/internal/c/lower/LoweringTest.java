package dev.weft.internal.c.lower;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.c.ast.TranslationUnit;
import dev.weft.internal.c.lex.Lexer;
import dev.weft.internal.c.lex.Tokens;
import dev.weft.internal.c.parse.Parser;
import dev.weft.internal.c.sema.Dialect;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.interpret.Interpreter;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.internal.ir.verify.Verifier;
import dev.weft.v1.Architecture;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.Profile;
import dev.weft.v1.Settings;
import dev.weft.v1.Severity;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the IR of small programs says and computes. The conformance suites run lowered code on the real targets. */
final class LoweringTest {
    private final Settings.Builder settings = Settings.newBuilder()
            .setProfile(Profile.newBuilder().setArchitecture(Architecture.ARCHITECTURE_X86_64))
            .setOptions(CodeOptions.newBuilder().setLevel(OptimizationLevel.OPTIMIZATION_LEVEL_O2));
    private List<Diagnostic> diagnostics = List.of();

    @Test
    void aFunctionDoesNotDependOnTheRestOfItsFile() {
        String f = """
                const char *f(int i) {
                  static int calls;
                  static void *to[] = {&&a, &&b};
                  struct { int n; } local = {calls++}, *p = &local;
                  goto *to[i];
                a: return "first" + p->n;
                b: return __func__ + (int)(i * 2.5L);
                }
                """;
        String before =
                "long double g(void) { static int calls; struct { int m; } s; x: return 1.5L + *\"other\"; }\n\n";
        assertEquals(text(f), text(before + f));
    }

    @Test
    void onlyReferencedStaticAndInlineFunctionsAreLowered() {
        Module module = lower("""
                static int leaf(void) { return 1; }
                static int dead(void) { return 2; }
                static inline int unused(void) { return dead(); }
                static int (*table[])(void) = {leaf};
                __attribute__((used)) static void kept(void) {}
                __attribute__((constructor)) static void early(void) {}
                int f(void) { return table[0](); }
                """);
        assertEquals(
                List.of("leaf", "kept", "early", "f"),
                module.functions().stream().map(Function::name).toList());
    }

    @Test
    void codeUnderAFalseConstantNamesNoSymbol() {
        assertFalse(text("void absent(void); void f(int x) { if (0 && x) absent(); switch (1) { case 2: absent(); } }")
                .contains("absent"));
    }

    @Test
    void onlySignedArithmeticPromisesNotToWrap() {
        assertTrue(text("int f(int a) { return a + 1; }").contains("nsw"));
        assertFalse(text("int f(unsigned a) { return a + 1; }").contains("nsw"));
        assertFalse(text("int f(int a) { return a << 1; }").contains("nsw"));
        settings.getOptionsBuilder().setWrapv(true);
        assertFalse(text("int f(int a) { return -a * a + 1; }").contains("nsw"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            p->i                | int/s.i.0
            p->a[1]             | int/s.a
            p->c                | /
            p->u.f              | /
            p->u.w[1]           | /
            p->u.t[1].h         | /
            *(float *)&p->i     | /
            *(alias *)p->q      | /
            *p->q               | int/
            p->b                | bit-field/s.32
            """)
    void accessesAreTaggedUnlessTypesMayBePunned(String lvalue, String tags) {
        String source = """
                typedef int __attribute__((may_alias)) alias;
                struct s { int i, a[2]; char c; union { float f; short w[2]; struct { short h; } t[2]; } u; int *q, b : 3; };
                void f(struct s *p) { %s = 1; }
                """.formatted(lvalue);
        Access access = lastStore(source).access();
        assertEquals(tags, access.type() + "/" + access.field());
        settings.getOptionsBuilder().setNoStrictAliasing(true);
        assertEquals("", lastStore(source).access().type());
    }

    @Test
    void accessesKnowPackingAndVolatility() {
        Access access = lastStore("""
                struct __attribute__((packed)) s { char c; struct { long l; } in; };
                void f(volatile struct s *p) { p->in.l = 1; }
                """).access();
        assertEquals(1, access.alignment());
        assertTrue(access.isVolatile());
    }

    @Test
    void aStoreToABitFieldLeavesOtherMembersAlone() {
        assertEquals(
                Type.I8,
                lastStore("struct { int x : 5; char c; } s; void f(void) { s.x = 1; }")
                        .accessedType());
        assertEquals(
                Type.I32,
                lastStore("struct { int x : 5, y : 9; } s; void f(void) { s.x = 1; }")
                        .accessedType());
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "__builtin_expect(x, 0); 5",
                "!__builtin_expect(!!x, 0); 5",
                "__builtin_expect(x > 1, 1); 95",
                "x; 0"
            })
    void expectationsBecomeBranchHints(String condition, int chance) {
        Function f = lower("int f(int x) { if (" + condition + ") return 1; return 2; }")
                .function("f");
        assertEquals(chance, f.entry().terminator().immediate());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            X86_64  | struct { float a, b; int c; }        | f64 i32
            X86_64  | struct { long a, b, c; }             | ptr:STACK_COPY
            X86_64  | long double                          | f80:STACK
            X86_64  | union { double d; char c; }          | i64
            AARCH64 | struct { float a, b, c; }            | f32 f32 f32
            AARCH64 | struct { long a, b, c; }             | ptr
            AARCH64 | __int128                             | i64:GENERAL i64:GENERAL
            RISCV64 | struct { double d; short s; }        | f64 i16
            RISCV64 | struct { float a, b, c; }            | i64:GENERAL i32:GENERAL
            """)
    void parametersAreClassifiedForTheTarget(String target, String type, String pieces) {
        settings.getProfileBuilder().setArchitecture(Architecture.valueOf("ARCHITECTURE_" + target));
        Signature signature =
                lower("typedef " + type + " T; void f(T t) {}").function("f").signature();
        assertEquals(
                pieces,
                signature.parameters().stream()
                        .map(piece -> (piece.type() + ":" + piece.place()).replace(":NEXT", ""))
                        .collect(Collectors.joining(" ")));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '#', textBlock = """
            struct { int x : 3; } s; return s.x = n + 2;                                          # -1
            switch (n * 100) { case 1 ... 3: return 1; case 200 ... 900: return 2; } return 3;    # 2
            int r = 0; switch (n) { case 5: do { r += 2; case 6: r++; } while (--n); } return r;  # 15
            return ((__int128)n << 100) - 1 >> 99;                                                # 9
            int a[20] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 8, 7, 6, 5, 4, 3, 2}; return a[n] + a[19];    # 6
            struct t { char c[3]; } a = {"ab"}, b = {"cd"}; return (n ? a : b).c[1];              # 98
            return 1 + ({ if (n) goto out; 2; }); out: return 7;                                  # 7
            void *to = n ? &&b : &&a; goto *to; a: return 1; b: return 2;                         # 2
            void *p = &&a; return 1 ? 4 : ({ a: 1; });                                            # 4
            """)
    void computes(String body, long expected) {
        assertEquals(expected, run(body));
    }

    @Test
    void aStatementExpressionGivesTheValueThatItsStructureHad() {
        Module module = lower("""
                struct s { long x; } t;
                static long minus(struct s a, struct s b) { return a.x - b.x; }
                long f(void) { return minus(({ t.x = 9; t; }), ({ t.x = 2; t; })); }
                """);
        assertEquals(List.of(7L), Interpreter.run(module, "f").results());
    }

    @Test
    void aLibraryFunctionThatIsCalledAsAnotherTypeStaysACall() {
        String source =
                "void *memcpy(void *, const void *, unsigned long); void f(void) { ((void (*)(void))memcpy)(); }";
        assertTrue(text(source).contains("@memcpy"));
    }

    @Test
    void anEmptyArgumentAlignsTheStackOnRiscV() {
        settings.getProfileBuilder().setArchitecture(Architecture.ARCHITECTURE_RISCV64);
        String source = "struct __attribute__((aligned(16))) e {}; void f(" + "long, ".repeat(9) + "struct e, long) {}";
        assertEquals(
                16, lower(source).function("f").signature().parameters().get(9).index());
    }

    @Test
    void longChainsGiveIrInProportion() {
        assertEquals(25_000, run("return n" + " + n".repeat(4999) + ";"));
        assertEquals(1, run("return n" + " && n".repeat(4999) + ";"));
        String chain = IntStream.range(0, 3000)
                .mapToObj(i -> "if (n == " + (3000 - i) + ") n = " + i + "; else ")
                .collect(Collectors.joining("", "", "; return n;"));
        assertEquals(2995, run(chain));
        assertTrue(lower("long f(long n) { " + chain + " }").function("f").size() < 6 * 3000);
    }

    @Test
    void assemblyOperandsAreNumberedAndSplit() {
        Function f = lower("""
                void f(int x, int m) {
                  register long r __asm__("r10") = 1;
                  __asm__("%k[sum] %%[x] %[in]" : [sum] "+r"(x), "+m"(m) : [in] "r"(r));
                }
                """).function("f");
        InlineAssembly assembly = last(f, Op.ASM).assembly();
        assertEquals("%k0 %%[x] %2", assembly.template());
        assertEquals(
                List.of("=r", "=m", "{r10}", "0", "m"),
                assembly.operands().stream()
                        .map(InlineAssembly.Operand::constraint)
                        .toList());
    }

    @Test
    void whatCannotBeLoweredIsReportedAtItsPlace() {
        compile("void f(__int128 x) {\n  __asm__(\"\" : : \"r\"(x));\n}");
        assertEquals(Severity.SEVERITY_UNSUPPORTED, diagnostics.get(0).getSeverity());
        assertEquals(2, diagnostics.get(0).getLocation().getLine());
    }

    private long run(String body) {
        return Interpreter.run(lower("long f(long n) { " + body + " }"), "f", 5)
                .results()
                .get(0);
    }

    private String text(String source) {
        return IrPrinter.print(lower(source).function("f"));
    }

    private Value lastStore(String source) {
        return last(lower(source).function("f"), Op.STORE);
    }

    private static Value last(Function function, Op op) {
        return function.entry().instructions().stream()
                .filter(value -> value.is(op))
                .reduce((first, second) -> second)
                .orElseThrow();
    }

    private Module lower(String source) {
        Module module = compile(source);
        assertEquals(List.of(), diagnostics);
        Verifier.verify(module);
        return module;
    }

    private Module compile(String source) {
        Tokens tokens = new Tokens("t.c", source.getBytes(StandardCharsets.UTF_8), Lexer.Dialect.C17);
        String target = settings.getProfile().getArchitecture().name().substring("ARCHITECTURE_".length());
        DataModel model = new DataModel(DataModel.Architecture.valueOf(target), true);
        LanguageOptions language =
                LanguageOptions.newBuilder().setSuppressWarnings(true).build();
        Supplier<Module> frontEnd = () -> {
            TranslationUnit unit = Parser.parse(tokens, model, new Dialect(language, false));
            assertEquals(List.of(), tokens.diagnostics().all());
            return Lowering.lower(unit, tokens.locations(), tokens.diagnostics(), settings.build());
        };
        Module module = CompletableFuture.supplyAsync(
                        frontEnd, task -> new Thread(null, task, "parser", 64 << 20).start())
                .join();
        diagnostics = tokens.diagnostics().all();
        return module;
    }
}
