package dev.weft.internal.runtime.server;

import io.quarkus.runtime.configuration.DurationConverter;
import io.quarkus.runtime.configuration.MemorySize;
import io.quarkus.runtime.configuration.MemorySizeConverter;
import io.smallrye.config.ConfigSourceContext;
import io.smallrye.config.ConfigSourceFactory;
import io.smallrye.config.PropertiesConfigSource;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.eclipse.microprofile.config.spi.ConfigSource;

/** Derives settings of Quarkus from a group of Weft's, so that operators depend on no names but ours. */
public abstract class DerivedSource<T> implements ConfigSourceFactory {
    /** Above the packaged properties, and below the environment. */
    private static final int ORDINAL = 270;

    private static final int CONVERTER_PRIORITY = 200;

    private final Class<T> group;

    protected DerivedSource(Class<T> group) {
        this.group = group;
    }

    /** Reads a group of settings before Quarkus has, or where there is no Quarkus. */
    public static <T> T read(Class<T> group, ConfigSource source) {
        return new SmallRyeConfigBuilder()
                .withSources(source)
                .withConverter(Duration.class, CONVERTER_PRIORITY, new DurationConverter())
                .withConverter(MemorySize.class, CONVERTER_PRIORITY, new MemorySizeConverter())
                .withValidateUnknown(false)
                .withMapping(group)
                .build()
                .getConfigMapping(group);
    }

    protected abstract Map<String, String> derive(T settings);

    @Override
    public final Iterable<ConfigSource> getConfigSources(ConfigSourceContext context) {
        T settings = read(group, new ConfigSourceContext.ConfigSourceContextConfigSource(context));
        return List.of(new PropertiesConfigSource(derive(settings), group.getSimpleName(), ORDINAL));
    }
}
