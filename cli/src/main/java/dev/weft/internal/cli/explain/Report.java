package dev.weft.internal.cli.explain;

import dev.weft.internal.c.ParserStage;
import dev.weft.internal.c.lex.Diagnostics;
import dev.weft.internal.cli.explain.Places.Place;
import dev.weft.internal.ir.analysis.Pressure;
import dev.weft.internal.ir.unit.AssemblyJoiner;
import dev.weft.internal.ir.unit.OpenUnit;
import dev.weft.internal.profile.Planner;
import dev.weft.v1.Anchor;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.Fragment;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The report on one file, compiled once for each profile. Each function is packed as soon as it is compiled, since the
 * snapshots of a large file would not fit in memory together.
 */
public final class Report {
    private final String file;
    private final List<String> flags;
    private final Page page = new Page();
    private final SourceTexts sources = new SourceTexts();
    private final List<Hardware> profiles = new ArrayList<>();
    private final Map<String, Entry> functions = new LinkedHashMap<>();
    private final Set<String> files = new TreeSet<>();

    private record Index(
            String file,
            List<String> flags,
            List<Hardware> profiles,
            List<Entry> functions,
            List<SourceFile> sources) {}

    private record Hardware(String name, String description, Pressure registers) {}

    private record SourceFile(String name, int parcel) {}

    /** A function, and its parcel for each profile that has it, by the profile's number. */
    private record Entry(
            String name, @Nullable Place place, int loops, boolean pipelined, Map<Integer, Integer> parcels) {}

    /** A compiled unit. Data has no entry and an empty parcel. */
    private record Packed(
            List<Fragment> fragments, @Nullable Entry entry, String parcel) {}

    /** Starts a report. The flags are only shown. */
    public Report(String file, List<String> flags) {
        this.file = file;
        this.flags = List.copyOf(flags);
    }

    /**
     * Compiles a request that has a profile and preprocessed text, and adds it as a column.
     *
     * @param fromPreprocessor whether the text was just made from files, which may then be read for their source
     * @return false if the source has errors
     */
    public boolean add(CompileRequest request, boolean fromPreprocessor, Consumer<Diagnostic> diagnostics) {
        Settings settings = Planner.planned(Settings.newBuilder()
                .setProfile(request.getProfile())
                .setOptions(request.getOptions().toBuilder().setSnapshots(true))
                .build());
        ParseResponse parsed = ParserStage.parse(ParseRequest.newBuilder()
                .setSettings(settings)
                .setSource(request.getSource())
                .setLanguage(request.getLanguage())
                .build());
        parsed.getDiagnosticsList().forEach(diagnostics);
        if (parsed.getDiagnosticsList().stream().anyMatch(Diagnostics::isError)) {
            return false;
        }
        List<Packed> units = compileAll(parsed, settings);
        Set<String> kept = AssemblyJoiner.reachable(
                units.stream().flatMap(unit -> unit.fragments().stream()).toList());
        for (Packed unit : units) {
            Entry entry = unit.entry();
            if (entry != null && kept.contains(entry.name())) {
                functions
                        .computeIfAbsent(entry.name(), name -> entry)
                        .parcels()
                        .put(profiles.size(), page.add(unit.parcel()));
            }
        }
        sources.add(file, request.getSource().getPreprocessed().toStringUtf8(), fromPreprocessor);
        parsed.getAnchorsList().stream().map(Anchor::getFile).forEach(files::add);
        profiles.add(new Hardware(
                request.getProfile().getName(),
                request.getProfile().getDescription(),
                Pressure.supply(request.getProfile().getArchitecture())));
        return true;
    }

    /** Ends the report, and returns its page. */
    public String finish() {
        List<SourceFile> texts = new ArrayList<>();
        files.forEach(name -> texts.add(new SourceFile(name, page.add(Page.pack(sources.linesOf(name))))));
        return page.html(new Index(file, flags, profiles, List.copyOf(functions.values()), texts));
    }

    private static List<Packed> compileAll(ParseResponse parsed, Settings settings) {
        Places places = new Places(parsed.getAnchorsList());
        ExecutorService threads =
                Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors());
        try {
            List<CompletableFuture<Packed>> pending = parsed.getUnitsList().stream()
                    .map(unit -> CompletableFuture.supplyAsync(() -> compile(unit, settings, places), threads))
                    .toList();
            return pending.stream().map(CompletableFuture::join).toList();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        } finally {
            threads.shutdownNow();
        }
    }

    private static Packed compile(Unit unit, Settings settings, Places places) {
        if (OpenUnit.isData(unit)) {
            return new Packed(TracedUnit.schedule(unit, settings).getFragmentsList(), null, "");
        }
        TracedUnit traced = TracedUnit.of(unit, settings);
        FunctionStory story = FunctionStory.of(traced, places);
        Place place = places.of(unit.getModule().getFunctions(0).getPosition());
        Entry entry = new Entry(
                unit.getName(), place, story.loopCount(), !traced.schedules().isEmpty(), new TreeMap<>());
        return new Packed(traced.compiled().getFragmentsList(), entry, Page.pack(story));
    }
}
