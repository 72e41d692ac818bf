package dev.weft.internal.dataflow;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.testing.PassFileTests;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.internal.ir.unit.UnitSplitter;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.v1.AnalyzeRequest;
import dev.weft.v1.BlockAnalysis;
import dev.weft.v1.FunctionAnalysis;
import dev.weft.v1.InstructionAnalysis;
import dev.weft.v1.LiveSet;
import dev.weft.v1.OptimizeScalarsRequest;
import dev.weft.v1.PassSetting;
import dev.weft.v1.Plan;
import dev.weft.v1.Settings;
import dev.weft.v1.Unit;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The stage's two calls, on units as the parser cuts them. */
class DataflowStageTest {
    private static final Settings SETTINGS = PassFileTests.settings(BuiltInProfiles.get("x86-64"));

    /** The textbook's example of liveness: an endless loop around a diamond, with its variables still in slots. */
    private static final String DIAMOND = """
            function @f (i32 %q, i32 %r, i32 %v.0) {
              %q.1 = slot 4 align 4
              %v = slot 4 align 4
              %unset = slot 4 align 4
            entry:
              store %q.1, %q
              store %v, %v.0
              %0 = load i32 %unset
              jump -> one
            one:
              %1 = load i32 %q.1
              %p = add i32 %1, %r
              %s = add i32 %p, %1
              %2 = load i32 %v
              %u = mul i32 %s, %2
              %3 = icmp eq %u, 0
              branch %3 -> two, three
            two:
              %4 = add i32 %r, %u
              store %v, %4
              jump -> four
            three:
              %5 = mul i32 %s, %u
              store %q.1, %5
              jump -> four
            four:
              %6 = load i32 %v
              %7 = add i32 %6, %r
              store %q.1, %7
              jump -> one
            }
            """;

    private static final String SELF_ASSIGNMENT = """
            function @f (ptr %p) {
            b0:
              %0 = load i32 %p
              store %p, %0
              jump -> b1
            b1:
              return
            }
            """;

    private static final String RESULT = """
            function @f (ptr result_address 0 %result) {
              %named = slot 32 align 8
            b0:
              store %named, i64 1
              memcpy %result, %named, 32
              return
            }
            """;

    private static List<Unit> units(String text) {
        return UnitSplitter.split(IrParser.parse("test.ir", text), SETTINGS);
    }

    private static FunctionAnalysis analyzeDiamond() {
        return DataflowStage.analyze(AnalyzeRequest.newBuilder()
                        .addAllUnits(units(DIAMOND))
                        .setInstructions(true)
                        .build())
                .getFunctions(0);
    }

    private static List<String> perBlock(java.util.function.Function<BlockAnalysis, LiveSet> set) {
        return analyzeDiamond().getBlocksList().stream()
                .skip(1)
                .map(block -> String.join(" ", set.apply(block).getVariablesList()))
                .toList();
    }

    @Test
    void reportsLivenessUnderTheNamesOfVariables() {
        assertEquals(List.of("r", "r u", "r s u v", "r"), perBlock(BlockAnalysis::getLiveIn));
        assertEquals(List.of("r s u v", "r v", "r v", "q r v"), perBlock(BlockAnalysis::getLiveOut));
        assertEquals(List.of("unset"), analyzeDiamond().getPossiblyUninitializedList());
    }

    @Test
    void reportsLivenessAroundEachInstruction() {
        List<InstructionAnalysis> instructions = analyzeDiamond().getBlocks(1).getInstructionsList();
        assertEquals(
                List.of("q r v", "q r v", "p q r v", "r s v", "r s u v"),
                instructions.stream()
                        .limit(5)
                        .map(one -> String.join(" ", one.getAfter().getVariablesList()))
                        .toList());
        assertEquals("%p", instructions.get(2).getResult());
        assertEquals(4, instructions.get(2).getAfter().getPressure().getGeneral());
        assertEquals(instructions.get(2).getAfter(), instructions.get(3).getBefore());
    }

    @Test
    void reportsDominatorsAndLoops() {
        FunctionAnalysis analysis = analyzeDiamond();
        assertEquals(
                List.of("", "entry", "one", "one", "one"),
                analysis.getBlocksList().stream()
                        .map(BlockAnalysis::getImmediateDominator)
                        .toList());
        assertEquals(
                List.of("one", "two", "three", "four"), analysis.getLoops(0).getBlocksList());
    }

    @ParameterizedTest
    @CsvSource({"jumps, jump", "self-assignments, store", "split-named-results, slot"})
    void aRuleOfCleanUpCanBeTurnedOff(String rule, String remainder) {
        for (int on = 0; on <= 1; on++) {
            Module module = IrParser.parse("test.ir", rule.startsWith("split") ? RESULT : SELF_ASSIGNMENT);
            PassSetting.Builder setting = PassSetting.newBuilder()
                    .setName("cleanup")
                    .putParameters("build-in-place", 0)
                    .putParameters(rule, on);
            Settings settings = SETTINGS.toBuilder()
                    .setPlan(Plan.newBuilder().addPasses(setting))
                    .build();
            PassFileTests.apply(module, DataflowStage.PASSES, settings, List.of("cleanup"));
            assertEquals(on == 0, IrPrinter.print(module).contains(remainder));
        }
    }

    @Test
    void sendsOnlyLoopsToTheLoopStageAndKeepsNoInlinedBody() {
        List<Unit> units = DataflowStage.optimize(OptimizeScalarsRequest.newBuilder()
                        .setSettings(SETTINGS)
                        .addAllUnits(units(DIAMOND + """
                        function @one [internal] () -> i32 {
                        b0:
                          return 1
                        }
                        function @g () -> i32 {
                        b0:
                          %0 = call i32 @one
                          return %0
                        }
                        """))
                        .build())
                .getUnitsList();
        assertEquals(List.of("f", "g", ""), units.stream().map(Unit::getName).toList());
        assertEquals(
                List.of(false, true, true),
                units.stream().map(Unit::getSkipLoopStage).toList());
        assertEquals(1, units.get(1).getModule().getFunctionsCount());
    }
}
