package dev.weft.internal.cli.explain;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.weft.internal.cli.local.ProcessRecord;
import dev.weft.internal.cli.local.Waiting;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** A tab of headless Chromium, driven through its DevTools protocol. */
final class Browser implements AutoCloseable {
    private static final int PATIENCE_SECONDS = 120;
    private static final String FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync"
            + " --disable-background-networking --disable-component-update --remote-debugging-port=0";

    private final Process process;
    private final WebSocket socket;
    private final BlockingQueue<JsonObject> messages = new LinkedBlockingQueue<>();
    private final List<String> problems = new ArrayList<>();
    private String session;
    private int calls;

    /** Starts a browser that keeps its files in an empty folder. */
    Browser(Path folder) throws Exception {
        List<String> command = new ArrayList<>(List.of("chromium", "--user-data-dir=" + folder));
        command.addAll(List.of(FLAGS.split(" ")));
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("TMPDIR", Files.createDirectories(folder).toString());
        process = builder.redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
        socket = HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .buildAsync(address(folder.resolve("DevToolsActivePort")), new Collector())
                .get();
        String target = call("Target.createTarget", Map.of("url", "about:blank"))
                .get("targetId")
                .getAsString();
        session = call("Target.attachToTarget", Map.of("targetId", target, "flatten", true))
                .get("sessionId")
                .getAsString();
        for (String domain : List.of("Page", "Runtime", "Log")) {
            call(domain + ".enable", Map.of());
        }
        call("Emulation.setFocusEmulationEnabled", Map.of("enabled", true));
        resize(1400, 900);
    }

    private final class Collector implements WebSocket.Listener {
        private final StringBuilder text = new StringBuilder();

        @Override
        public CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
            text.append(part);
            if (last) {
                messages.add(JsonParser.parseString(text.toString()).getAsJsonObject());
                text.setLength(0);
            }
            from.request(1);
            return null;
        }
    }

    private URI address(Path portFile) throws Exception {
        for (int tenths = 0; tenths < 10 * PATIENCE_SECONDS && !process.waitFor(100, TimeUnit.MILLISECONDS); tenths++) {
            List<String> lines = Files.exists(portFile) ? Files.readAllLines(portFile) : List.of();
            if (lines.size() == 2) {
                return URI.create("ws://127.0.0.1:" + lines.get(0) + lines.get(1));
            }
        }
        process.destroy();
        throw new IllegalStateException("chromium did not start");
    }

    private void resize(int width, int height) throws Exception {
        call(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    }

    void preferScheme(String scheme) throws Exception {
        call(
                "Emulation.setEmulatedMedia",
                Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    }

    /** Loads a report afresh, and waits until it is drawn. */
    void open(Path page, String fragment) throws Exception {
        for (String url : List.of("about:blank", page.toUri() + "#" + fragment)) {
            call("Page.navigate", Map.of("url", url));
        }
        settle();
    }

    /** Presses keys, by their names in the DOM, and waits for the view after each. */
    void press(String... keys) throws Exception {
        for (String key : keys) {
            call("Input.dispatchKeyEvent", Map.of("type", "keyDown", "key", key, "text", key.length() == 1 ? key : ""));
            settle();
        }
    }

    /** The value of an expression, as a string. */
    String evaluate(String expression) throws Exception {
        JsonObject answer = call(
                "Runtime.evaluate",
                Map.of("expression", "(async () => String(await (" + expression + ")))()", "awaitPromise", true));
        if (answer.has("exceptionDetails")) {
            throw new AssertionError(expression + ": " + answer);
        }
        return answer.getAsJsonObject("result").get("value").getAsString();
    }

    /** The texts of the elements that a selector finds. */
    List<String> texts(String selector) throws Exception {
        String json = evaluate(
                "JSON.stringify([...document.querySelectorAll(`" + selector + "`)].map(each => each.textContent))");
        return List.of(new Gson().fromJson(json, String[].class));
    }

    /** The exceptions and complaints of the pages so far, such as about a load that their policy refused. */
    List<String> problems() {
        return problems;
    }

    private void settle() throws Exception {
        for (int tries = 0; texts("#view[aria-busy=false]").isEmpty(); tries++) {
            if (!problems.isEmpty() || tries > 50 * PATIENCE_SECONDS) {
                throw new AssertionError("the view was not drawn: " + problems);
            }
            Thread.sleep(20);
        }
    }

    private JsonObject call(String method, Map<String, Object> parameters) throws Exception {
        JsonObject request = new Gson()
                .toJsonTree(Map.of("id", ++calls, "method", method, "params", parameters))
                .getAsJsonObject();
        if (session != null) {
            request.addProperty("sessionId", session);
        }
        socket.sendText(request.toString(), true).get();
        while (true) {
            JsonObject message = messages.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
            if (message == null || message.has("error")) {
                throw new AssertionError(method + " failed: " + message);
            }
            JsonElement event = message.get("method");
            if (event == null) {
                return message.getAsJsonObject("result");
            }
            if (List.of("Runtime.exceptionThrown", "Log.entryAdded").contains(event.getAsString())) {
                problems.add(message.get("params").toString());
            }
        }
    }

    @Override
    public void close() {
        List<ProcessHandle> children = process.descendants().toList();
        process.destroyForcibly();
        children.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
        // Its folder can be removed only once nothing writes there.
        Waiting.until(
                Duration.ofSeconds(PATIENCE_SECONDS),
                () -> children.stream()
                        .noneMatch(child -> ProcessRecord.of(child.pid()).isAlive()));
    }
}
