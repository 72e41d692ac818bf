package dev.weft.internal.c.parse;

import com.google.protobuf.ByteString;
import dev.weft.internal.c.ParserStage;
import dev.weft.internal.profile.BuiltInProfiles;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.LanguageOptions;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.Settings;
import dev.weft.v1.Source;
import dev.weft.v1.SourceFile;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Runs the parser stage on text, and finds the sample files. */
final class Sources {
    private Sources() {}

    static ParseResponse parse(String text, LanguageOptions language, String profile) {
        SourceFile.Builder file = SourceFile.newBuilder().setPath("test.c").setContent(ByteString.copyFromUtf8(text));
        return ParserStage.parse(ParseRequest.newBuilder()
                .setSettings(Settings.newBuilder()
                        .setProfile(BuiltInProfiles.get(profile))
                        .setOptions(CodeOptions.newBuilder().setVerify(true)))
                .setLanguage(language)
                .setSource(Source.newBuilder().setName("test.c").addFiles(file))
                .build());
    }

    static ParseResponse parse(String text) {
        return parse(text, LanguageOptions.getDefaultInstance(), "x86-64");
    }

    static List<Path> samples() throws IOException, URISyntaxException {
        try (Stream<Path> files =
                Files.list(Path.of(Sources.class.getResource("/diagnostics").toURI()))) {
            return files.sorted().toList();
        }
    }
}
