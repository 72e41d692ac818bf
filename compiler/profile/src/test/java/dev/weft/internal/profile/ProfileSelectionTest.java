package dev.weft.internal.profile;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.v1.Architecture;
import dev.weft.v1.Profile;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProfileSelectionTest {
    private static Profile select(String march, String mcpu, String mtune) {
        return ProfileSelection.select(BuiltInProfiles.get("x86-64"), march, mcpu, mtune);
    }

    @ParameterizedTest
    @CsvSource({
        ",,,x86-64",
        "x86-64-v3,,,x86-64-v3",
        "skylake,,generic,x86-64-v3",
        "znver2,,,znver3",
        ",cortex-a55,,cortex-a55",
        ",neoverse-n1,,neoverse-n1",
        "rv64gc,,sifive-u74,sifive-u74",
        "armv8-a+crc,,cortex-a53,cortex-a53"
    })
    void flagsMapOntoBuiltInProfiles(String march, String mcpu, String mtune, String expected) {
        assertEquals(BuiltInProfiles.get(expected), select(march, mcpu, mtune));
    }

    @ParameterizedTest
    @CsvSource({"cortex-a76.cortex-a55, neoverse-n1", "neoverse-e1, cortex-a55", "thunderx, cortex-a53"})
    void aCoreWithoutAProfileGetsTheNearest(String mcpu, String expected) {
        assertEquals(BuiltInProfiles.get(expected), select(null, mcpu, null));
    }

    @Test
    void tuningNeverAddsInstructions() {
        Profile profile = select(null, null, "znver3");
        assertEquals(6, profile.getCore().getIssueWidth());
        assertEquals(List.of(), profile.getExtensionsList());
        assertEquals(128, ProfileValidator.validate(profile).getVectorBits());
    }

    @Test
    void removingAnExtensionRemovesThoseThatNeedIt() {
        MachineModel model =
                MachineModel.of(ProfileSelection.withExtension(select("znver3", null, null), "avx", false));
        assertFalse(model.has("avx2") || model.has("fma"));
        assertTrue(model.has("sse4.2"));
    }

    @Test
    void wrongValuesAreNamed() {
        assertEquals(
                "unknown -march value 'haswel'; did you mean 'haswell'?",
                assertThrows(ProfileException.class, () -> select("haswel", null, null))
                        .getMessage());
        assertThrows(ProfileException.class, () -> select(null, null, "cortex-a55"));
        assertThrows(ProfileException.class, () -> select("armv8-a+nosimd", null, null));
    }

    @Test
    void nativeUsesOnlyWhatTheHostHas() {
        Profile host = HostProfile.detect(
                Architecture.ARCHITECTURE_X86_64,
                "vendor_id\t: AuthenticAMD\ncpu family\t: 25\nflags\t: fpu pni abm\n");
        assertEquals("znver3", host.getName());
        assertEquals(List.of("lzcnt", "sse3"), host.getExtensionsList());
    }
}
