package dev.weft.internal.gateway.compile;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.weft.internal.ir.CompilerBuild;
import dev.weft.internal.profile.Planner;
import dev.weft.internal.profile.ProfileCatalog;
import dev.weft.internal.profile.ProfileLoader;
import dev.weft.internal.profile.ProfileValidator;
import dev.weft.internal.runtime.queue.Faults;
import dev.weft.internal.runtime.store.KeyDigest;
import dev.weft.v1.CompileRequest;
import dev.weft.v1.ListProfilesResponse;
import dev.weft.v1.Profile;
import dev.weft.v1.Settings;
import io.grpc.Status;

/** Finds the profile that a request asks for, and plans its pipeline. A build repeats itself, so plans are kept. */
public final class Profiles {
    private static final String DEFAULT_PROFILE = "x86-64";
    private static final int MOST_PLAN_BYTES = 8 << 20;

    private final ProfileCatalog catalog;
    private final Cache<CompileRequest, Planned> plans = Caffeine.newBuilder()
            .maximumWeight(MOST_PLAN_BYTES)
            .<CompileRequest, Planned>weigher((choice, planned) ->
                    choice.getSerializedSize() + planned.settings().getSerializedSize())
            .executor(Runnable::run)
            .build();

    /** What the stages get, and a digest of it and the compiler's build: all that decides code, beside the source. */
    public record Planned(Settings settings, String digest) {}

    public Profiles(ProfileCatalog catalog) {
        this.catalog = catalog;
    }

    public ListProfilesResponse list() {
        return ListProfilesResponse.newBuilder()
                .addAllProfiles(catalog.names().stream().map(catalog::get).toList())
                .build();
    }

    /** Throws what {@link Faults} calls bad input if the request has no source, or a bad profile or options. */
    public Planned plan(CompileRequest request) {
        if (!request.hasSource()) {
            throw Faults.of(Status.INVALID_ARGUMENT, "the request has no source");
        }
        CompileRequest choice =
                request.toBuilder().clearSource().clearLanguage().clearOutput().build();
        return plans.get(choice, this::planAfresh);
    }

    private Planned planAfresh(CompileRequest choice) {
        Profile profile = resolve(choice);
        Settings settings = Settings.newBuilder()
                .setProfile(profile)
                .setOptions(choice.getOptions())
                .setPlan(Planner.plan(profile, choice.getOptions()))
                .build();
        return new Planned(
                settings,
                new KeyDigest("settings").add(CompilerBuild.id()).add(settings).finish());
    }

    private Profile resolve(CompileRequest choice) {
        return switch (choice.getHardwareCase()) {
            case HARDWARE_NOT_SET -> catalog.get(DEFAULT_PROFILE);
            case PROFILE_NAME -> catalog.get(choice.getProfileName());
            case PROFILE_FILE ->
                ProfileLoader.load(
                        choice.getProfileFile().getName(),
                        choice.getProfileFile().getContent().toByteArray(),
                        catalog);
            case PROFILE -> ProfileValidator.validate(choice.getProfile());
        };
    }
}
