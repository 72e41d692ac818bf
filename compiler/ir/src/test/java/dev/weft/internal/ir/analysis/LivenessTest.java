package dev.weft.internal.ir.analysis;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.ir.Block;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.internal.ir.verify.Verifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LivenessTest {
    /** A loop with no exit. Each block's sets are worked out by hand from the data-flow equations. */
    private static final String EXAMPLE = """
            function @f (i32 %q0, i32 %v0, i32 %r) {
            B0:
              jump -> B1
            B1:
              %q1 = phi i32 B0: %q0, B4: %q3
              %v1 = phi i32 B0: %v0, B4: %v3
              %p = add i32 %q1, %r
              %s = add i32 %p, %q1
              %u = mul i32 %s, %v1
              branch undef -> B2, B3
            B2:
              %v2 = add i32 %r, %u
              jump -> B4
            B3:
              %q2 = mul i32 %s, %u
              jump -> B4
            B4:
              %v3 = phi i32 B2: %v2, B3: %v1
              %q3 = add i32 %v3, %r
              jump -> B1
            }
            """;

    private final Function example = IrParser.parse("example", EXAMPLE).function("f");
    private final Liveness liveness = new Liveness(example);

    @ParameterizedTest
    @CsvSource({"0, '', q0 r v0", "1, r, r s u v1", "2, r u, r v2", "3, r s u v1, r v1", "4, r, q3 r v3"})
    void blocksOfTheWorkedExample(int block, String in, String out) {
        assertEquals(in, names(liveness.liveIn(example.blocks().get(block))));
        assertEquals(out, names(liveness.liveOut(example.blocks().get(block))));
    }

    @Test
    void liveAtTwoStatementsMeansBeforeThem() {
        Set<Value> both = liveness.before(example.blocks().get(2).first());
        both.retainAll(liveness.before(example.blocks().get(3).first()));
        assertEquals("r u", names(both));
    }

    @Test
    void pointsInsideABlock() {
        List<Value> statements = example.blocks().get(1).instructions().subList(2, 5);
        assertEquals(
                List.of("p q1 r v1", "r s v1", "r s u v1"),
                statements.stream()
                        .map(statement -> names(liveness.after(statement)))
                        .toList());
        assertEquals(new Pressure(4, 0), liveness.peak());
        assertEquals(
                "r v1",
                names(liveness.onEdge(example.blocks().get(3), example.blocks().get(4))));
    }

    @Test
    void agreesWithAPathSearchOnRandomGraphs() {
        for (long seed = 0; seed < 300; seed++) {
            Function function = randomGraph(new Random(seed));
            Verifier.verify(function);
            Liveness solved = new Liveness(function);
            List<Value> all = function.blocks().stream()
                    .flatMap(block -> block.instructions().stream())
                    .toList();
            for (Value point : all) {
                Set<Value> searched = all.stream()
                        .filter(value -> reachesARead(point, value, new HashSet<>()))
                        .collect(Collectors.toSet());
                assertEquals(
                        searched,
                        solved.after(
                                point.is(Op.PHI) ? point.block().afterPhis().previous() : point),
                        "seed " + seed);
            }
        }
    }

    /** The definition itself: some path from just after the point reads the value before it is written. */
    private static boolean reachesARead(Value point, Value value, Set<Block> visited) {
        for (Value next = point.next(); next != null; next = next.next()) {
            if (!next.is(Op.PHI) && (next == value || List.of(next.operands()).contains(value))) {
                return next != value;
            }
        }
        for (Block successor : point.block().successors()) {
            Value phi = successor.first();
            if (phi.incoming(point.block()) == value
                    || (phi != value && visited.add(successor) && reachesARead(phi, value, visited))) {
                return true;
            }
        }
        return false;
    }

    /** Arbitrary edges, so that most graphs are irreducible and some have no exit. Each block has one phi. */
    private static Function randomGraph(Random random) {
        Function function = new Function(Symbol.externalFunction("f"), Signature.of(Type.VOID));
        List<Block> targets =
                Stream.generate(function::newBlock).limit(2 + random.nextInt(8)).toList();
        for (Block block : function.blocks()) {
            Builder.atEnd(block)
                    .branch(
                            function.undef(Type.I1),
                            targets.get(random.nextInt(targets.size())),
                            targets.get(random.nextInt(targets.size())));
        }
        function.removeUnreachableBlocks();
        Dominators dominators = new Dominators(function);
        Map<Block, List<Value>> available = new HashMap<>();
        java.util.function.Function<Block, Value> pick = block ->
                available.get(block).get(random.nextInt(available.get(block).size()));
        for (Block block : dominators.order()) {
            available.put(
                    block,
                    new ArrayList<>(
                            available.getOrDefault(dominators.parent(block), List.of(function.constant(Type.I32, 1)))));
            if (block != function.entry()) {
                available.get(block).add(block.addPhi(Type.I32));
            }
            for (int i = random.nextInt(3); i > 0; i--) {
                available
                        .get(block)
                        .add(Builder.before(block.terminator()).binary(Op.ADD, pick.apply(block), pick.apply(block)));
            }
        }
        function.blocks()
                .forEach(block ->
                        block.predecessors().forEach(from -> block.first().addOperand(pick.apply(from))));
        return function;
    }

    private static String names(Collection<Value> values) {
        return values.stream().map(Value::name).sorted().collect(Collectors.joining(" "));
    }
}
