package dev.weft.internal.ir.unit;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.v1.Anchor;
import dev.weft.v1.CompiledUnit;
import dev.weft.v1.Fragment;
import dev.weft.v1.IrPosition;
import dev.weft.v1.JoinRequest;
import dev.weft.v1.JoinResponse;
import dev.weft.v1.LineMark;
import dev.weft.v1.OutputOptions;
import dev.weft.v1.PrefixMap;
import dev.weft.v1.Remark;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Joins compiled units into an assembly file. It drops the local symbols that optimization left unreferenced, and
 * turns positions into files and lines. Line tables are added only here, so debug information cannot change code.
 */
public final class AssemblyJoiner {
    private final OutputOptions output;
    private final Map<String, Anchor> anchors = new HashMap<>();
    private final Map<String, Integer> fileNumbers = new HashMap<>();
    private final ByteArrayOutputStream text = new ByteArrayOutputStream(1 << 14);

    private AssemblyJoiner(JoinRequest request) {
        output = request.getOutput();
        request.getAnchorsList().forEach(anchor -> anchors.put(anchor.getName(), anchor));
    }

    public static JoinResponse join(JoinRequest request) {
        return new AssemblyJoiner(request).join(request.getUnitsList());
    }

    private JoinResponse join(List<CompiledUnit> units) {
        List<Fragment> fragments =
                units.stream().flatMap(unit -> unit.getFragmentsList().stream()).toList();
        Set<String> kept = reachable(fragments);
        String fileName = output.getFileName();
        write("\t.file\t" + quoted(fileName.substring(fileName.lastIndexOf('/') + 1)) + "\n");
        if (output.getDebugLines()) {
            write("\t.file\t0 " + quoted(mapped(output.getDirectory())) + " " + quoted(mapped(fileName)) + "\n");
        }
        // Assembly at file scope comes first, as it may define macros that inline assembly uses.
        fragments.stream().filter(fragment -> fragment.getSymbol().isEmpty()).forEach(this::write);
        fragments.stream()
                .filter(fragment -> kept.contains(fragment.getSymbol()))
                .forEach(this::write);
        write("\t.ident\t\"Weft\"\n\t.section\t.note.GNU-stack,\"\",%progbits\n");
        JoinResponse.Builder response = JoinResponse.newBuilder().setAssembly(ByteString.copyFrom(text.toByteArray()));
        for (CompiledUnit unit : units) {
            if (kept.contains(unit.getName())) {
                unit.getRemarksList().forEach(remark -> response.addRemarks(located(remark)));
            }
        }
        return response.build();
    }

    /** The symbols that the assembly file keeps. */
    public static Set<String> reachable(List<Fragment> fragments) {
        Map<String, List<Fragment>> unreached = new HashMap<>();
        Deque<Fragment> pending = new ArrayDeque<>();
        for (Fragment fragment : fragments) {
            if (fragment.getRemovable()) {
                unreached
                        .computeIfAbsent(fragment.getSymbol(), symbol -> new ArrayList<>(1))
                        .add(fragment);
            } else {
                pending.add(fragment);
            }
        }
        Set<String> kept = new HashSet<>();
        while (!pending.isEmpty()) {
            Fragment fragment = pending.remove();
            kept.add(fragment.getSymbol());
            for (String reference : fragment.getReferencesList()) {
                pending.addAll(Objects.requireNonNullElse(unreached.remove(reference), List.of()));
            }
        }
        kept.remove("");
        return kept;
    }

    private void write(Fragment fragment) {
        byte[] bytes = fragment.getText().toByteArray();
        int done = 0;
        for (LineMark mark : output.getDebugLines() ? fragment.getMarksList() : List.<LineMark>of()) {
            if (mark.getOffset() < done || mark.getOffset() > bytes.length) {
                throw new InvalidInputException(
                        "the line marks of '" + fragment.getSymbol() + "' do not ascend within its text");
            }
            text.write(bytes, done, mark.getOffset() - done);
            done = mark.getOffset();
            writeLocation(mark.getPosition());
        }
        text.write(bytes, done, bytes.length - done);
    }

    private void writeLocation(IrPosition position) {
        Anchor anchor = anchors.get(position.getAnchor());
        if (anchor == null) {
            return;
        }
        int file = fileNumbers.computeIfAbsent(anchor.getFile(), name -> {
            write("\t.file\t" + (fileNumbers.size() + 1) + " " + quoted(mapped(name)) + "\n");
            return fileNumbers.size() + 1;
        });
        write("\t.loc\t" + file + " " + line(anchor, position) + " " + position.getColumn() + "\n");
    }

    private void write(String ascii) {
        text.writeBytes(ascii.getBytes(StandardCharsets.US_ASCII));
    }

    private Remark located(Remark remark) {
        Anchor anchor = anchors.get(remark.getPosition().getAnchor());
        if (anchor == null) {
            return remark.toBuilder().setFile(output.getFileName()).build();
        }
        return remark.toBuilder()
                .setFile(anchor.getFile())
                .setLine(line(anchor, remark.getPosition()))
                .setColumn(remark.getPosition().getColumn())
                .build();
    }

    /** The line in the anchor's file that a position stands for. */
    public static int line(Anchor anchor, IrPosition position) {
        return Math.max(1, anchor.getLine() + position.getLine());
    }

    private String mapped(String path) {
        String result = path;
        for (PrefixMap map : output.getPrefixMapsList()) {
            if (path.startsWith(map.getFrom())) {
                result = map.getTo() + path.substring(map.getFrom().length());
            }
        }
        return result;
    }

    /** A string for the assembler, with every byte that could mean something else written in octal. */
    private static String quoted(String value) {
        StringBuilder out = new StringBuilder("\"");
        for (byte b : value.getBytes(StandardCharsets.UTF_8)) {
            out.append(
                    b >= ' ' && b <= '~' && b != '"' && b != '\\'
                            ? Character.toString(b)
                            : String.format("\\%03o", b & 0xff));
        }
        return out.append('"').toString();
    }
}
