package dev.weft.internal.backend.emit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.Fragment;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DataEmitterTest {
    private static Fragment emit(String text) {
        return DataEmitter.emit(IrParser.parse("test", text + "\n"), CodeOptions.getDefaultInstance(), List.of())
                .get(0);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "variable @x [size 4] = 0: \"a\"|.data",
                "variable @x [size 4] = 0: \"\\00\"|.bss",
                "variable @x [thread_local size 4]|.tbss",
                "variable @x [read_only size 4] = 0: \"a\"|.rodata",
                "variable @x [read_only size 8] = 0: @y|.data.rel.ro",
                "variable @x [private read_only string size 3] = 0: \"ab\"|.rodata.str1.1",
                "variable @x [private read_only string size 4] = 0: \"a\\00b\"|.rodata",
            })
    void choosesTheSection(String variable, String section) {
        assertTrue(emit(variable).getText().toStringUtf8().startsWith("\t.section " + section + ","));
    }

    @Test
    void keepsTheUsersBytesInsideTheString() {
        String text =
                emit("variable @x [size 4] = 0: \"\\22\\0a\\5c7\"").getText().toStringUtf8();
        assertTrue(text.contains("\t.ascii \"\\042\\012\\1347\"\n"), text);
    }

    @Test
    void skipsZerosInsteadOfWritingThem() {
        assertTrue(emit("variable @x [size 1073741824] = 1000: \"a\"").getText().size() < 200);
    }

    @Test
    void listsWhatItRefersTo() {
        assertEquals(List.of("y"), emit("variable @x [size 16] = 0: @y, 8: @y").getReferencesList());
    }

    @Test
    void quotesNamesThatAreNotIdentifiers() {
        assertEquals("\"a; ret\"", Names.quote("a; ret"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a\nret", "a\"b", "a\\"})
    void refusesNamesThatQuotesCannotHold(String name) {
        assertThrows(UnsupportedException.class, () -> Names.quote(name));
    }
}
