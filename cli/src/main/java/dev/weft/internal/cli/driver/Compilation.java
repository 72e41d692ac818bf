package dev.weft.internal.cli.driver;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.pp.OutputFormat;
import dev.weft.internal.c.pp.Preprocessed;
import dev.weft.internal.c.pp.Preprocessor;
import dev.weft.internal.cli.launcher.Caller;
import dev.weft.internal.cli.local.Counts.Count;
import dev.weft.internal.cli.local.Failure;
import dev.weft.internal.cli.options.Argument.Input;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.internal.cli.options.Invocation.Goal;
import dev.weft.internal.cli.options.Language;
import dev.weft.internal.cli.remote.ServerSettings;
import dev.weft.v1.CompileOutcome;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.CompileResponse;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.GatewayServiceGrpc;
import dev.weft.v1.PreprocessorOptions;
import dev.weft.v1.Profile;
import dev.weft.v1.Remark;
import dev.weft.v1.Settings;
import dev.weft.v1.Severity;
import dev.weft.v1.Source;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Takes the C files of one command to their goal: through the direct cache, the preprocessor, a gateway and as. */
final class Compilation {
    private static final Duration DEADLINE = Duration.ofMinutes(30);

    /** The variables that choose the assembler. */
    private static final List<String> TOOL_VARIABLES =
            List.of("PATH", "WEFT_SYSTEM_CC", "COMPILER_PATH", "GCC_EXEC_PREFIX");

    private final Caller caller;
    private final SharedState state;
    private final Invocation invocation;
    private final Toolchain toolchain;
    private final TimeReport times;
    private final Assembler assembler;
    private final PreprocessorOptions preprocessing;
    private final ServerSettings servers;

    /** All of a request but its source. */
    private final CompileRequest request;

    Compilation(
            Caller caller,
            SharedState state,
            Invocation invocation,
            Profile profile,
            Toolchain toolchain,
            TimeReport times) {
        this.caller = caller;
        this.state = state;
        this.invocation = invocation;
        this.toolchain = toolchain;
        this.times = times;
        assembler = new Assembler(caller, invocation, toolchain);
        preprocessing = PreprocessorSetup.options(invocation, caller, toolchain);
        servers = ServerSettings.of(caller.environment(), caller::bytesOf);
        request = invocation.request(profile, CallerPaths.logicalFolder(caller));
        if (invocation.verbose) {
            caller.printError(PreprocessorSetup.describe(preprocessing));
        }
    }

    Product run(Input input, CallerInputs inputs) {
        boolean direct = invocation.goal != Goal.PREPROCESS
                && !invocation.display.times
                && !invocation.saveTemporaries
                && !caller.variable("WEFT_DIRECT").equals("off");
        List<Object> key = key(input);
        Optional<Product> hit = direct ? state.results.find(key, caller, state.files) : Optional.empty();
        if (hit.isPresent()) {
            state.counts.add(Count.FILE_HITS, 1);
            state.counts.add(Count.DIRECT_HITS, 1);
            return hit.get();
        }
        CallerFiles files = new CallerFiles(caller, state.files);
        Run run = new Run(input, files);
        Product product = run.from(inputs.read(input, files));
        if (direct && run.repeatable && product.status() == 0) {
            state.results.put(key, files.seen(), product);
        }
        return product;
    }

    private List<Object> key(Input input) {
        return List.of(
                caller.folder(),
                input,
                invocation.goal,
                invocation.preprocessing.alreadyDone,
                invocation.harmlessWithout.keySet(),
                preprocessing,
                request,
                servers,
                assembler.options(),
                TOOL_VARIABLES.stream().map(caller::variable).toList());
    }

    /** One file on its way. */
    private final class Run {
        private final Input input;
        private final CallerFiles files;
        private final String name;
        private final List<Diagnostic> diagnostics = new ArrayList<>();
        private List<Preprocessed.Header> headers = List.of();
        private List<Remark> remarks = List.of();
        private String toolOutput = "";

        /** Whether the same files would give the same product again. */
        private boolean repeatable = true;

        Run(Input input, CallerFiles files) {
            this.input = input;
            this.files = files;
            name = input.path().equals("-") ? "<stdin>" : input.path();
        }

        Product from(byte[] bytes) {
            if (invocation.goal != Goal.PREPROCESS) {
                state.expectCall(servers);
            }
            if (input.language() == Language.PREPROCESSED_C || invocation.preprocessing.alreadyDone) {
                return compile(ByteString.copyFrom(bytes), UnaryOperator.identity());
            }
            Preprocessed text = times.measure("preprocess", () -> preprocess(bytes, format()));
            diagnostics.addAll(text.diagnostics());
            headers = text.headers();
            repeatable = !text.usesClock();
            if (text.hasErrors()) {
                refuseHeadersOfGcc();
                return product(ByteString.EMPTY, Failure.INPUT);
            }
            save(".i", text.text());
            return compile(text.text(), text::locate);
        }

        private Preprocessed preprocess(byte[] bytes, OutputFormat format) {
            PreprocessorOptions options = PreprocessorSetup.forFile(preprocessing, input, caller);
            Settings settings = Settings.newBuilder()
                    .setProfile(request.getProfile())
                    .setOptions(request.getOptions())
                    .build();
            List<String> library = options.getStandardDirectoriesList().stream()
                    .filter(folder -> folder.startsWith("/"))
                    .map(folder -> folder + "/")
                    .toList();
            files.readAhead(state.usualHeaders.get(library, unknown -> List.of()));
            Preprocessed text = new Preprocessor(options, request.getLanguage(), settings, files, state.headers)
                    .run(name, bytes, format);
            state.usualHeaders.put(library, files.seenUnder(library));
            return text;
        }

        private OutputFormat format() {
            if (invocation.goal != Goal.PREPROCESS) {
                return OutputFormat.FOR_PARSER;
            }
            Invocation.Preprocessing wish = invocation.preprocessing;
            OutputFormat.Macros macros = wish.onlyMacros
                    ? OutputFormat.Macros.ONLY
                    : wish.definitions ? OutputFormat.Macros.WITH_TEXT : OutputFormat.Macros.NONE;
            return new OutputFormat(wish.lineMarkers, macros, invocation.dependencies.missingAreGenerated, false);
        }

        /** A header that only gcc brings, such as immintrin.h, is no error of the user's. */
        private void refuseHeadersOfGcc() {
            List<String> folders = preprocessing.getStandardDirectoriesList();
            String lastFolder = folders.isEmpty() ? "" : folders.get(folders.size() - 1) + "/";
            String lastMiss = files.lastMiss();
            if (preprocessing.getNoStandardIncludes() || !lastMiss.startsWith(lastFolder)) {
                return;
            }
            String header = lastMiss.substring(lastFolder.length());
            Diagnostic last = diagnostics.get(diagnostics.size() - 1);
            boolean ofGcc = last.getMessage().contains(header)
                    && toolchain
                            .ask(List.of("-print-file-name=include"))
                            .filter(answer -> caller.read(answer.output().strip() + "/" + header)
                                    .error()
                                    .isEmpty())
                            .isPresent();
            if (ofGcc) {
                diagnostics.set(
                        diagnostics.size() - 1,
                        last.toBuilder()
                                .setSeverity(Severity.SEVERITY_UNSUPPORTED)
                                .setMessage("<" + header + "> belongs to gcc, and Weft has no such header")
                                .build());
            }
        }

        private Product compile(ByteString text, UnaryOperator<Diagnostic> locate) {
            if (invocation.goal == Goal.PREPROCESS) {
                return product(text, 0);
            }
            invocation.refuseIgnoredOptions(name, text);
            CompileResponse response = times.measure("compile", () -> send(text));
            response.getDiagnosticsList().forEach(diagnostic -> diagnostics.add(locate.apply(diagnostic)));
            remarks = response.getRemarksList();
            if (response.getOutcome() != CompileOutcome.COMPILE_OUTCOME_COMPILED) {
                return product(ByteString.EMPTY, Failure.INPUT);
            }
            save(".s", response.getAssembly());
            return invocation.goal.compareTo(Goal.OBJECT) < 0
                    ? product(response.getAssembly(), 0)
                    : assemble(response.getAssembly());
        }

        private CompileResponse send(ByteString text) {
            CompileRequest whole = request.toBuilder()
                    .setSource(Source.newBuilder().setName(name).setPreprocessed(text))
                    .setOutput(request.getOutput().toBuilder().setFileName(name))
                    .build();
            CompileResponse response = state.gateways(servers)
                    .call(channel -> GatewayServiceGrpc.newBlockingStub(channel)
                            .withDeadlineAfter(DEADLINE)
                            .compile(whole));
            state.counts.add(response.getFileCached() ? Count.FILE_HITS : Count.FILE_MISSES, 1);
            state.counts.add(Count.FUNCTION_HITS, response.getFunctionsCached());
            state.counts.add(Count.FUNCTION_MISSES, response.getFunctionsCompiled());
            times.add(response.getTimesList());
            return response;
        }

        private Product assemble(ByteString assembly) {
            repeatable &= assembler.isPure(assembly);
            Assembler.Result result = times.measure("assemble", () -> assembler.assemble(assembly));
            toolOutput = result.run().output();
            return product(result.object(), Math.min(result.run().status(), Failure.INPUT));
        }

        private void save(String suffix, ByteString bytes) {
            if (invocation.saveTemporaries && invocation.goal != Goal.PREPROCESS) {
                caller.write("./" + input.stem() + suffix, bytes.toByteArray());
            }
        }

        private Product product(ByteString output, int status) {
            return new Product(output, diagnostics, remarks, headers, toolOutput, status);
        }
    }
}
