package dev.weft.internal.profile;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.v1.InstructionClass;
import dev.weft.v1.OperandKind;
import dev.weft.v1.Profile;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProfileLoaderTest {
    private static final String HEAD = "version: 1\nextends: sifive-u74\n";

    private static Profile load(byte[] bytes) {
        return ProfileLoader.load("core.yaml", bytes, ProfileCatalog.builtIn());
    }

    private static Profile load(String text) {
        return load(text.getBytes(StandardCharsets.UTF_8));
    }

    private static String refusal(String text) {
        return assertThrows(ProfileException.class, () -> load(text)).getMessage();
    }

    static List<String> builtIn() {
        return BuiltInProfiles.names();
    }

    @ParameterizedTest
    @MethodSource("builtIn")
    void builtInProfilesSurviveWritingAndValidation(String name) {
        Profile profile = BuiltInProfiles.get(name);
        assertEquals(name, profile.getName());
        assertEquals(profile, load(ProfileWriter.toYaml(profile)));
        assertEquals(profile, ProfileValidator.validate(profile));
    }

    @Test
    void aBypassMayHoldForOneKindOfOperand() {
        MachineModel model = MachineModel.of(load(HEAD + """
                bypasses:
                  - {from: [load], to: [store], latency: 2}
                  - {from: [load], to: [store], operand: stored-value, latency: 0}
                """));
        assertEquals(
                List.of(2, 2, 0),
                Stream.of(
                                OperandKind.OPERAND_KIND_UNSPECIFIED,
                                OperandKind.OPERAND_KIND_FLAGS,
                                OperandKind.OPERAND_KIND_STORED_VALUE)
                        .map(operand -> model.latency(
                                InstructionClass.INSTRUCTION_CLASS_LOAD,
                                InstructionClass.INSTRUCTION_CLASS_STORE,
                                operand))
                        .toList());
    }

    @Test
    void extendingChangesOnlyWhatTheFileNames() {
        Profile profile = load(HEAD + "extensions: [zicbop]\ninstructions:\n  float-fma-64: {latency: 4}\n");
        MachineModel model = MachineModel.of(profile);
        assertEquals("core", profile.getName());
        assertEquals(4, model.latency(InstructionClass.INSTRUCTION_CLASS_FLOAT_FMA_64));
        assertEquals(1.0, model.reciprocalThroughput(InstructionClass.INSTRUCTION_CLASS_FLOAT_FMA_64));
        assertEquals(7, model.latency(InstructionClass.INSTRUCTION_CLASS_FLOAT_ADD_64));
        assertTrue(model.canPrefetch());
        assertFalse(MachineModel.of(BuiltInProfiles.get("sifive-u74")).canPrefetch());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            core: {isue-width: 2}                | core.isue-width: unknown field 'isue-width'; did you mean 'issue-width'?
            core: {issue-width: 0}               | core.issue-width: 0 is out of range; it must be from 1 to 16
            core: {in-order: maybe}              | core.in-order: expected true or false, found 'maybe'
            core: 3                              | core: expected names with values, found '3'
            instructions: {lod: {latency: 1}}    | did you mean 'load'?
            instructions: {load: {latency: 1e9}} | instructions.load.latency: expected a whole number
            instructions: {load: {uses: {pipe_a: 1}}} | unknown unit 'pipe_a'; did you mean 'pipe-a'?
            memory: {line-bytes: 48}             | memory.line-bytes: 48 is not a power of two
            extensions: [avx2]                   | unknown riscv64 extension 'avx2'
            architecture: aarch64                | 'sifive-u74', which this extends, is riscv64
            vector-bits: 128                     | with these extensions at most 0
            pipeline: {modulo: {mode: off}}      | did you mean 'modulo-sched'?
            version: 1                           | version: given twice; the first is on line 1
            """)
    void mistakesNameFileLineAndField(String line, String expected) {
        String message = refusal(HEAD + line + "\n");
        assertTrue(message.startsWith("core.yaml:3: ") && message.contains(expected), message);
    }

    @Test
    void incompleteFilesSayWhatIsMissing() {
        assertEquals("core.yaml:1: the field 'architecture' is missing", refusal("version: 1\n"));
        assertEquals("core.yaml:1: version: this Weft reads only version 1", refusal("version: 2\nnovelty: 1\n"));
        assertTrue(refusal("").contains("empty"));
        assertTrue(refusal("version: [1\n").contains("not valid YAML"));
        assertTrue(refusal("version: 1\nextends: zenver3\n").endsWith("did you mean 'znver3'?"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void encodingAndLineEndsChangeNothing(String encoding) {
        String text = HEAD + "description: größer\n";
        Charset charset = Charset.forName(encoding);
        assertEquals(load(text), load(text.getBytes(charset)));
        assertEquals(load(text), load(("\ufeff" + text.replace("\n", "\r\n")).getBytes(charset)));
    }

    @Test
    @Timeout(20)
    void aliasBombsAndCyclesAreRefused() {
        StringBuilder bomb = new StringBuilder(HEAD + "a0: &a0 [x, x]\n");
        for (int i = 1; i < 10; i++) {
            bomb.append("a" + i + ": &a" + i + " [" + ("*a" + (i - 1) + ", ").repeat(20) + "x]\n");
        }
        assertTrue(refusal(bomb.toString()).contains("aliases"));
        assertTrue(refusal(HEAD + "core: &self {core: *self}\n").contains("aliases"));
        assertTrue(refusal(HEAD + "core: " + "[".repeat(5000)).startsWith("core.yaml"));
        assertTrue(refusal(HEAD + "#".repeat(300_000)).contains("at most 256 KiB"));
    }

    @Test
    void messagesAreHeldToTheSameRules() {
        Profile good = BuiltInProfiles.get("znver3");
        List<Profile> bad = List.of(
                Profile.getDefaultInstance(),
                good.toBuilder().setArchitectureValue(77).build(),
                good.toBuilder().clearCore().build(),
                good.toBuilder().removeInstructions(3).build(),
                good.toBuilder().addUnits(good.getUnits(0)).build(),
                good.toBuilder().clearUnits().build());
        for (Profile profile : bad) {
            assertThrows(ProfileException.class, () -> ProfileValidator.validate(profile));
        }
    }

    @Test
    void operatorsProfilesMayExtendEachOtherButNotInACircle(@TempDir Path directory) throws IOException {
        Files.writeString(directory.resolve("a.yaml"), "version: 1\nextends: b\n");
        Files.writeString(directory.resolve("b.yaml"), HEAD + "core: {issue-width: 3}\n");
        assertEquals(
                3,
                ProfileCatalog.builtIn()
                        .withDirectory(directory)
                        .get("a")
                        .getCore()
                        .getIssueWidth());
        Files.writeString(directory.resolve("b.yaml"), "version: 1\nextends: a\n");
        Exception e = assertThrows(
                ProfileException.class, () -> ProfileCatalog.builtIn().withDirectory(directory));
        assertTrue(e.getMessage().contains("extends itself"));
    }

    @Test
    void thePublishedSchemaIsCurrent() throws IOException {
        Path published = Path.of(System.getProperty("weft.root", "../.."), "docs", "profile.schema.json");
        if (System.getenv("WEFT_UPDATE_EXPECTED") != null) {
            Files.writeString(published, ProfileSchema.json());
        }
        assertEquals(ProfileSchema.json(), Files.readString(published));
    }
}
