package dev.weft.internal.profile;

import dev.weft.v1.InstructionTiming;
import dev.weft.v1.Profile;

/** Holds a profile that arrived as a message to the same rules as a file. */
public final class ProfileValidator {
    private ProfileValidator() {}

    /**
     * Returns the profile in its canonical form: that which its file would load as.
     *
     * @throws ProfileException naming the field that is wrong
     */
    public static Profile validate(Profile profile) {
        Entry root = Entry.of(ProfileWriter.document(profile), "profile " + Spelling.quote(profile.getName()), "");
        ProfileSchema.PROFILE.check(root);
        requireDistinct(root.get("units"), profile.getUnitsCount());
        requireDistinct(root.get("groups"), profile.getGroupsCount());
        requireDistinct(root.get("instructions"), profile.getInstructionsCount());
        requireDistinct(root.get("pipeline"), profile.getPipelineCount());
        for (InstructionTiming timing : profile.getInstructionsList()) {
            Entry entry = root.get("instructions").get(Names.of(timing.getInstructionClass()));
            requireDistinct(entry.get("uses"), timing.getUsesCount());
        }
        return ProfileBuilder.build(root);
    }

    private static void requireDistinct(Entry table, int given) {
        if (table.fields().size() != given) {
            throw table.error("a name is given twice");
        }
    }
}
