package dev.weft.internal.profile;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.charset.StandardCharsets;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Seeded mutations of the built-in profiles are loaded or refused with a message, and never crash the loader. */
class ProfileFuzzTest {
    private static final String SYNTAX = "{}[]:,&*!|>'\"#-?%@ \n\t0e.9~\u00ff";

    @Test
    void mutatedProfilesAreLoadedOrRefused() {
        Random random = new Random(1);
        int refused = 0;
        for (String name : BuiltInProfiles.names()) {
            byte[] sample = ProfileWriter.toYaml(BuiltInProfiles.get(name)).getBytes(StandardCharsets.UTF_8);
            for (int round = 0; round < 150; round++) {
                byte[] mutant = sample.clone();
                for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
                    mutant[random.nextInt(mutant.length)] = (byte) SYNTAX.charAt(random.nextInt(SYNTAX.length()));
                }
                try {
                    MachineModel.of(ProfileLoader.load("mutant.yaml", mutant, ProfileCatalog.builtIn()));
                } catch (ProfileException e) {
                    assertTrue(e.getMessage().contains("mutant.yaml"), e.getMessage());
                    refused++;
                }
            }
        }
        assertTrue(refused > 0);
    }
}
