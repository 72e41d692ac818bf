package dev.weft.internal.cli.explain;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import dev.weft.internal.ir.Resources;
import dev.weft.internal.ir.Sha256;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import java.util.zip.GZIPOutputStream;

/**
 * The HTML file: a fixed shell, style and script, and <em>parcels</em> of data that the script unpacks when it first
 * needs them. A parcel is JSON, gzipped, in base 64, so no text of the user's is ever read as markup. The page's policy
 * lets it load nothing and run only its own script.
 */
final class Page {
    private static final List<String> SCRIPTS = List.of(
            "data.js",
            "dom.js",
            "listing.js",
            "graph.js",
            "diff.js",
            "source.js",
            "kernel.js",
            "loops.js",
            "flow.js",
            "ranges.js",
            "passes.js",
            "main.js");
    private static final int BUFFER_SIZE = 8192;
    private static final Gson JSON = new GsonBuilder().disableHtmlEscaping().create();

    private final List<String> parcels = new ArrayList<>();

    /** Packs data. This is the dear part, and safe for many threads. */
    static String pack(Object data) {
        StringBuilder json = new StringBuilder();
        JSON.toJson(data, json);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(bytes, BUFFER_SIZE)) {
            out.write(json.toString().getBytes(StandardCharsets.UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Base64.getEncoder().encodeToString(bytes.toByteArray());
    }

    /** Adds a packed parcel, and returns the number by which the script finds it. */
    int add(String parcel) {
        parcels.add(parcel);
        return parcels.size() - 1;
    }

    /** The whole file. The script starts from the index. */
    String html(Object index) {
        String style = resource("page.css");
        String script = SCRIPTS.stream().map(Page::resource).collect(Collectors.joining("\n", "'use strict';\n", ""));
        StringBuilder data = new StringBuilder(element("index", pack(index)));
        for (int i = 0; i < parcels.size(); i++) {
            data.append(element(Integer.toString(i), parcels.get(i)));
        }
        String policy = "default-src 'none'; style-src " + hash(style) + "; script-src " + hash(script);
        return resource("page.html")
                .replace("@POLICY@", policy)
                .replace("<!--style-->", "<style>" + style + "</style>")
                .replace("<!--script-->", data + "<script>" + script + "</script>");
    }

    private static String element(String name, String parcel) {
        return "<script type=\"text/plain\" id=\"parcel-" + name + "\">" + parcel + "</script>\n";
    }

    private static String hash(String text) {
        byte[] digest = Sha256.of(text.getBytes(StandardCharsets.UTF_8));
        return "'sha256-" + Base64.getEncoder().encodeToString(digest) + "'";
    }

    /** Browsers turn line ends into line feeds before they check a hash. */
    private static String resource(String name) {
        return Resources.text(Page.class, name).replace("\r\n", "\n");
    }
}
