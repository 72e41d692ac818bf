package dev.weft.internal.cli.driver;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.ByteString;
import dev.weft.internal.cli.options.Invocation;
import dev.weft.v1.Diagnostic;
import dev.weft.v1.Severity;
import dev.weft.v1.SourceLocation;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DiagnosticPrinterTest {
    private static String print(String line, int column, Map<String, String> environment, boolean terminal) {
        DiagnosticPrinter printer = new DiagnosticPrinter(new Invocation.Display(), environment, terminal);
        printer.add(Diagnostic.newBuilder()
                .setSeverity(Severity.SEVERITY_WARNING)
                .setMessage("odd")
                .setFlag("odd")
                .setLocation(SourceLocation.newBuilder()
                        .setFile("a.c")
                        .setLine(7)
                        .setColumn(column)
                        .setLineText(ByteString.copyFromUtf8(line)))
                .build());
        return printer.take();
    }

    @Test
    void theCaretAllowsForTabsAndWideCharacters() {
        assertEquals("""
                a.c:7:11: warning: odd [-Wodd]
                    7 |         "é漢", x
                      |                ^
                """, print("\t\"é漢\", x", 11, Map.of(), false));
    }

    @Test
    void aSourceFileCannotDriveTheTerminal() {
        assertTrue(print("\033[2Jx", 5, Map.of(), false).endsWith("| <U+001B>[2Jx\n      |            ^\n"));
    }

    @Test
    void colourNeedsATerminalThatWantsIt() {
        assertTrue(print("x", 1, Map.of("TERM", "xterm", "GCC_COLORS", "warning=32"), true)
                .contains("\033[32mwarning:"));
        assertFalse(print("x", 1, Map.of("TERM", "xterm"), false).contains("\033"));
        assertFalse(print("x", 1, Map.of("TERM", "dumb"), true).contains("\033"));
        assertFalse(
                print("x", 1, Map.of("TERM", "xterm", "GCC_COLORS", ""), true).contains("\033"));
    }
}
