package dev.weft.internal.dataflow.arithmetic;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.weft.internal.dataflow.DataflowStage;
import dev.weft.internal.ir.Arithmetic;
import dev.weft.internal.ir.Builder;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.internal.ir.interpret.Interpreter;
import dev.weft.internal.ir.testing.PassFileTests;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.v1.Profile;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the multiplications to real division, for divisors and dividends at the edges of each type. */
class ConstantDivisionTest {
    private final Random random = new Random(7);

    @ParameterizedTest
    @ValueSource(ints = {8, 16, 32, 64})
    void givesTheQuotientAndTheRemainder(int bits) {
        Type type = Type.integer(bits);
        for (Op op : List.of(Op.SDIV, Op.UDIV, Op.SREM, Op.UREM)) {
            for (int i = 0; i < 400; i++) {
                long divisor = type.wrap(i < 60 ? i - 20 : edge(type));
                if (divisor != 0 && divisor != -1) {
                    check(op, type, divisor, i % 3 == 0 ? type.unsigned(-1) >>> random.nextInt(bits) : -1);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"srem", "urem"})
    void testsDivisibilityOfEveryByte(String op) {
        for (int divisor = 3; divisor < 128; divisor++) {
            Module module = IrParser.parse(
                    "test.ir",
                    "function @f (i8 %x) -> i1 {\nb0:\n  %0 = " + op + " i8 %x, " + divisor
                            + "\n  %1 = icmp eq %0, 0\n  return %1\n}\n");
            PassFileTests.apply(
                    module,
                    DataflowStage.PASSES,
                    PassFileTests.settings(Profile.getDefaultInstance()),
                    List.of("divide-by-constant"));
            for (int x = -128; x < 128; x++) {
                long expected = (op.equals("srem") ? x : x & 255) % divisor == 0 ? 1 : 0;
                assertEquals(
                        List.of(expected), Interpreter.run(module, "f", x).results(), x + " " + op + " " + divisor);
            }
        }
    }

    private long edge(Type type) {
        long power = 1L << random.nextInt(type.bits());
        return random.nextBoolean()
                ? random.nextLong() >> random.nextInt(64)
                : (random.nextBoolean() ? power : -power) + random.nextInt(3) - 1;
    }

    private void check(Op op, Type type, long divisor, long mask) {
        Function function = new Function(Symbol.externalFunction("f"), Signature.of(type, type));
        Builder builder = Builder.atEnd(function.entry());
        builder.ret(
                builder.binary(op, builder.binary(Op.AND, function.parameters().get(0), mask), divisor));
        Module module = new Module();
        module.add(function);
        PassFileTests.apply(
                module,
                DataflowStage.PASSES,
                PassFileTests.settings(Profile.getDefaultInstance()),
                List.of("divide-by-constant"));
        assertFalse(function.entry().instructions().stream()
                .anyMatch(value -> value.op().isDivision()));
        for (int i = 0; i < 30; i++) {
            // The error of a reciprocal is largest just under the last multiple of the divisor.
            long top = type.unsigned(i % 2 == 0 ? mask : type.maxSigned());
            long dividend = type.wrap(
                    (i < 6 ? top - Long.remainderUnsigned(top, type.unsigned(divisor)) - i / 2 : edge(type)) & mask);
            assertEquals(
                    List.of(Arithmetic.evaluate(op, type, type, dividend, divisor)
                            .orElseThrow()),
                    Interpreter.run(module, "f", dividend).results(),
                    op + " " + type + " " + dividend + ", " + divisor);
        }
    }
}
