package dev.weft.internal.c;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.ast.TranslationUnit;
import dev.weft.internal.c.lex.Diagnostics;
import dev.weft.internal.c.lex.Tokens;
import dev.weft.internal.c.lower.Lowering;
import dev.weft.internal.c.parse.Parser;
import dev.weft.internal.c.pp.SourceReader;
import dev.weft.internal.c.sema.Dialect;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.pass.Level;
import dev.weft.internal.ir.unit.UnitSplitter;
import dev.weft.internal.profile.Planner;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Settings;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** The parser stage: a pure function from one C file to its diagnostics and its units of IR. */
public final class ParserStage {
    /**
     * Parsing and lowering recurse as deep as the source nests, so they run on a thread of their own, with room for all
     * that the front end's limits allow. Only the pages that are touched take memory.
     */
    private static final long STACK_BYTES = 512L << 20;

    private ParserStage() {}

    public static ParseResponse parse(ParseRequest request) {
        try {
            return CompletableFuture.supplyAsync(() -> run(request), task -> {
                        Thread thread = new Thread(null, task, "weft-parser", STACK_BYTES);
                        thread.setDaemon(true);
                        thread.start();
                    })
                    .join();
        } catch (CompletionException failure) {
            if (failure.getCause() instanceof Error error) {
                throw error;
            }
            throw failure.getCause() instanceof RuntimeException cause ? cause : failure;
        }
    }

    private static ParseResponse run(ParseRequest request) {
        LanguageOptions language = request.getLanguage();
        DataModel model = dataModel(request.getSettings(), language);
        Settings settings = Planner.planned(request.getSettings());
        SourceReader reader = new SourceReader(request.getSource(), language, settings);
        Tokens tokens = reader.tokens();
        Diagnostics diagnostics = tokens.diagnostics();
        ParseResponse.Builder response = ParseResponse.newBuilder();
        Dialect dialect =
                new Dialect(language, Level.O1.includes(settings.getOptions().getLevel()));
        TranslationUnit unit = diagnostics.hasErrors() ? null : Parser.parse(tokens, model, dialect);
        if (unit != null) {
            Module module = Lowering.lower(unit, tokens.locations(), diagnostics, settings);
            if (!diagnostics.hasErrors()) {
                Set<ByteString> known = new HashSet<>(request.getKnownDigestsList());
                response.addAllUnits(UnitSplitter.split(module, settings, known))
                        .addAllAnchors(module.anchors());
            }
        }
        return response.addAllDiagnostics(reader.diagnostics()).build();
    }

    private static DataModel dataModel(Settings settings, LanguageOptions language) {
        DataModel.Architecture architecture = switch (settings.getProfile().getArchitecture()) {
            case ARCHITECTURE_X86_64 -> DataModel.Architecture.X86_64;
            case ARCHITECTURE_AARCH64 -> DataModel.Architecture.AARCH64;
            case ARCHITECTURE_RISCV64 -> DataModel.Architecture.RISCV64;
            default -> throw new InvalidInputException("settings.profile.architecture is not set");
        };
        boolean signedByDefault = architecture == DataModel.Architecture.X86_64;
        return new DataModel(architecture, language.hasSignedChar() ? language.getSignedChar() : signedByDefault);
    }
}
