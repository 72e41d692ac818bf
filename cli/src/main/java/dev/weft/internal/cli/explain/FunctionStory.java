package dev.weft.internal.cli.explain;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.explain.Places.Place;
import dev.weft.internal.loop.LoopStage;
import dev.weft.v1.Fragment;
import dev.weft.v1.LineMark;
import dev.weft.v1.Remark;
import dev.weft.v1.RemarkKind;
import dev.weft.v1.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * All that the page shows of one function under one profile.
 *
 * @param liveness before and after shrinking, or only the final ranges if shrinking changed nothing
 */
record FunctionStory(
        List<Stretch> assembly,
        List<Note> remarks,
        List<Pipeline> pipelines,
        List<LiveRanges> liveness,
        PassHistory history) {
    private static final String SHRINKING = "live-range-shrinkage";
    private static final Set<String> LOOP_PASSES = Set.copyOf(LoopStage.PASSES.names());

    /** Lines of assembly that come from one place. */
    record Stretch(@Nullable Place place, String text) {}

    /** A remark. */
    record Note(@Nullable Place place, String pass, boolean applied, boolean onLoop, String message) {}

    static FunctionStory of(TracedUnit unit, Places places) {
        List<Snapshot> snapshots = unit.compiled().getSnapshotsList();
        PassHistory.Builder history = new PassHistory.Builder();
        for (int i = 0; i < snapshots.size(); i++) {
            history.add(unit.stageOf(i), snapshots.get(i));
        }
        List<Pipeline> pipelines = new ArrayList<>();
        unit.schedules().forEach(schedule -> pipelines.add(Pipeline.of(schedule, true, places)));
        unit.forcedSchedules().forEach(schedule -> pipelines.add(Pipeline.of(schedule, false, places)));
        return new FunctionStory(
                assembly(unit.compiled().getFragments(0), places),
                unit.compiled().getRemarksList().stream()
                        .map(remark -> note(remark, places))
                        .distinct()
                        .toList(),
                pipelines,
                liveness(unit.declarations(), snapshots.subList(0, unit.backEndStart())),
                history.build());
    }

    /** The number of places in the source whose loops the passes spoke of. */
    int loopCount() {
        return (int) remarks.stream()
                .filter(Note::onLoop)
                .map(Note::place)
                .distinct()
                .count();
    }

    private static Note note(Remark remark, Places places) {
        String pass = remark.getPass();
        return new Note(
                places.of(remark.getPosition()),
                pass,
                remark.getKind() == RemarkKind.REMARK_KIND_APPLIED,
                pass.equals(TracedUnit.PIPELINER) || (LOOP_PASSES.contains(pass) && !pass.equals(SHRINKING)),
                remark.getMessage());
    }

    private static List<Stretch> assembly(Fragment fragment, Places places) {
        List<Stretch> stretches = new ArrayList<>();
        ByteString text = fragment.getText();
        Place place = null;
        int start = 0;
        for (LineMark mark : fragment.getMarksList()) {
            stretches.add(
                    new Stretch(place, text.substring(start, mark.getOffset()).toStringUtf8()));
            place = places.of(mark.getPosition());
            start = mark.getOffset();
        }
        stretches.add(new Stretch(place, text.substring(start).toStringUtf8()));
        return stretches;
    }

    private static List<LiveRanges> liveness(String declarations, List<Snapshot> snapshots) {
        IntStream passes = IntStream.of(snapshots.size() - 1);
        for (int i = 1; i < snapshots.size(); i++) {
            Snapshot snapshot = snapshots.get(i);
            if (snapshot.getPass().equals(SHRINKING)
                    && !snapshot.getText().equals(snapshots.get(i - 1).getText())) {
                passes = IntStream.of(i - 1, i);
            }
        }
        return passes.mapToObj(pass ->
                        LiveRanges.of(pass, declarations, snapshots.get(pass).getText()))
                .toList();
    }
}
