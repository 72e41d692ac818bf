package dev.weft.internal.conformance;

import dev.weft.internal.backend.SchedulerStage;
import dev.weft.internal.c.ParserStage;
import dev.weft.internal.c.lex.Diagnostics;
import dev.weft.internal.c.pp.HeaderCache;
import dev.weft.internal.c.pp.OutputFormat;
import dev.weft.internal.c.pp.Preprocessed;
import dev.weft.internal.c.pp.Preprocessor;
import dev.weft.internal.c.pp.SourceFiles;
import dev.weft.internal.dataflow.DataflowStage;
import dev.weft.internal.ir.unit.AssemblyJoiner;
import dev.weft.internal.ir.unit.UnitStage;
import dev.weft.internal.loop.LoopStage;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.JoinRequest;
import dev.weft.v1.JoinResponse;
import dev.weft.v1.OutputOptions;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Source;
import dev.weft.v1.Unit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Chains the preprocessor, the four stages and the joiner in this process. */
final class Pipeline {
    private static final HeaderCache HEADERS = new HeaderCache();

    /** The file has errors, or is beyond Weft. */
    static final class Refused extends RuntimeException {
        private static final long serialVersionUID = 1;

        Refused(String message) {
            super(message);
        }
    }

    private final Build build;
    private final Consumer<Diagnostic> diagnostics;
    private final BiConsumer<String, List<Unit>> afterStage;

    /** {@code afterStage} sees the units that each stage of IR gives, by the stage's name. */
    Pipeline(Build build, Consumer<Diagnostic> diagnostics, BiConsumer<String, List<Unit>> afterStage) {
        this.build = build;
        this.diagnostics = diagnostics;
        this.afterStage = afterStage;
    }

    Pipeline(Build build) {
        this(build, diagnostic -> {}, (stage, units) -> {});
    }

    JoinResponse compile(Path file) throws IOException {
        Settings settings = build.settings();
        ParseResponse parsed = parse(file);
        List<Unit> units = parsed.getUnitsList();
        afterStage.accept("parser", units);
        units = UnitStage.DATAFLOW.run(DataflowStage::optimize, settings, units);
        afterStage.accept("dataflow", units);
        units = UnitStage.LOOP.run(LoopStage::optimize, settings, units);
        afterStage.accept("loop", units);
        return AssemblyJoiner.join(JoinRequest.newBuilder()
                .addAllUnits(UnitStage.SCHEDULER.run(SchedulerStage::schedule, settings, units))
                .addAllAnchors(parsed.getAnchorsList())
                .setOutput(OutputOptions.newBuilder()
                        .setFileName(file.getFileName().toString()))
                .build());
    }

    ParseResponse parse(Path file) throws IOException {
        SourceFiles disk = path -> Files.isRegularFile(Path.of(path)) ? Files.readAllBytes(Path.of(path)) : null;
        Preprocessed text = new Preprocessor(build.preprocessor(), build.language(), build.settings(), disk, HEADERS)
                .run(file.toString(), Files.readAllBytes(file), OutputFormat.FOR_PARSER);
        report(text.diagnostics());
        ParseResponse parsed = ParserStage.parse(ParseRequest.newBuilder()
                .setSettings(build.settings())
                .setLanguage(build.language())
                .setSource(Source.newBuilder().setName(file.toString()).setPreprocessed(text.text()))
                .build());
        report(parsed.getDiagnosticsList().stream().map(text::locate).toList());
        return parsed;
    }

    private void report(List<Diagnostic> found) {
        found.forEach(diagnostics);
        found.stream().filter(Diagnostics::isError).findFirst().ifPresent(error -> {
            throw new Refused(error.getMessage());
        });
    }
}
