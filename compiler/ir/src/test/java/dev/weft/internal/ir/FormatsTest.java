package dev.weft.internal.ir;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.weft.internal.ir.codec.IrDecoder;
import dev.weft.internal.ir.codec.IrEncoder;
import dev.weft.internal.ir.testing.RandomFunctions;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.internal.ir.text.IrPrinter;
import dev.weft.v1.IrModule;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The text form and the messages: both round-trip, and both refuse what is malformed by naming the fault. */
class FormatsTest {
    private static final Path SAMPLE = Path.of("src/test/resources/everything.ir");

    @Test
    void everyConstructSurvivesTextAndMessages() throws IOException {
        String text = Files.readString(SAMPLE);
        assertEquals(text, IrPrinter.print(IrDecoder.decode(IrEncoder.encode(IrParser.parse("sample", text)))));
    }

    @Test
    void randomProgramsKeepTheirTextTheirBytesAndTheirMeaning() {
        for (long seed = 0; seed < 40; seed++) {
            Module module = seed % 2 == 0 ? RandomFunctions.inSlots(seed) : RandomFunctions.inSsaForm(seed);
            String text = IrPrinter.print(module);
            IrModule message = IrEncoder.encode(module);
            Module parsed = IrParser.parse("random", text);
            assertEquals(text, IrPrinter.print(parsed));
            assertEquals(message, IrEncoder.encode(IrDecoder.decode(message)));
            assertEquals(RandomFunctions.outcomes(module), RandomFunctions.outcomes(parsed));
        }
    }

    @Test
    void textMayHaveAByteOrderMarkAndCarriageReturns() throws IOException {
        String text = Files.readString(SAMPLE);
        assertEquals(text, IrPrinter.print(IrParser.parse("sample", "\uFEFF" + text.replace("\n", "\r\n"))));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            %y = add i32 %z, 1 / return %y              | t.ir:3: there is no value %z
            %y = frob i32 %x / return %y                | t.ir:3: expected an operation, found 'frob'
            %y = add i32 %x, 1 [fast] / return %y       | t.ir:3: expected a known word or ']', found 'fast'
            %y = add i64 %x, 1 / return 0               | is ill-formed, with operands of types [i32, i64]
            %y = add i32 %y, 1 / return %y              | is not dominated by its operand
            %y = add i32 %x, 1                          | has no terminator
            jump -> entry                               | the entry has a predecessor
            branch 1 -> next, next / next: / return 0   | two edges join the same blocks
            jump -> next / next: / %y = phi i32 / return 0 | t.ir:5: a phi needs one operand for each predecessor
            """)
    void malformedTextNamesItsFault(String body, String complaint) {
        String text = "function @f (i32 %x) -> i32 {\nentry:\n" + body.replace('/', '\n') + "\n}\n";
        String message = assertThrows(InvalidInputException.class, () -> IrParser.parse("t.ir", text))
                .getMessage();
        assertTrue(message.contains(complaint), message);
    }

    @Test
    void aLaterFormatVersionIsRefusedByNumber() {
        IrModule future = IrModule.newBuilder().setFormatVersion(99).build();
        assertTrue(assertThrows(InvalidInputException.class, () -> IrDecoder.decode(future))
                .getMessage()
                .contains("version 99"));
    }

    @Test
    void mutatedTextIsReadOrRefusedButNeverCrashes() throws IOException {
        byte[] sample = Files.readAllBytes(SAMPLE);
        assertTrue(refusals(
                        sample,
                        bytes -> IrPrinter.print(
                                IrParser.parse("mutant", new String(bytes, StandardCharsets.ISO_8859_1))))
                > 0);
    }

    @Test
    void mutatedMessagesAreReadOrRefusedButNeverCrash() throws IOException {
        byte[] sample = IrEncoder.encode(IrParser.parse("sample", Files.readString(SAMPLE)))
                .toByteArray();
        assertTrue(refusals(sample, bytes -> {
                    try {
                        IrPrinter.print(IrDecoder.decode(IrModule.parseFrom(bytes)));
                    } catch (InvalidProtocolBufferException e) {
                        throw new InvalidInputException("not protobuf", e);
                    }
                })
                > 0);
    }

    private static int refusals(byte[] sample, Consumer<byte[]> reader) {
        Random random = new Random(1);
        int refused = 0;
        for (int round = 0; round < 4000; round++) {
            byte[] mutant = sample.clone();
            for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
                mutant[random.nextInt(mutant.length)] = sample[random.nextInt(sample.length)];
            }
            try {
                reader.accept(mutant);
            } catch (InvalidInputException e) {
                refused++;
            }
        }
        return refused;
    }
}
