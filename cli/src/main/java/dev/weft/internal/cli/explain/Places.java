package dev.weft.internal.cli.explain;

import dev.weft.internal.ir.unit.AssemblyJoiner;
import dev.weft.v1.Anchor;
import dev.weft.v1.IrPosition;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns positions, which count from anchors, into files and lines. */
final class Places {
    private final Map<String, Anchor> anchors = new HashMap<>();

    record Place(String file, int line) {}

    Places(List<Anchor> anchors) {
        anchors.forEach(anchor -> this.anchors.put(anchor.getName(), anchor));
    }

    @Nullable
    Place of(IrPosition position) {
        Anchor anchor = anchors.get(position.getAnchor());
        return anchor == null ? null : new Place(anchor.getFile(), AssemblyJoiner.line(anchor, position));
    }
}
