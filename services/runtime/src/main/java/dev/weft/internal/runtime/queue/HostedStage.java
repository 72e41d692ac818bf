package dev.weft.internal.runtime.queue;

import com.google.protobuf.Message;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** A stage whose code is in this process. Each stage service contributes one. */
public final class HostedStage {
    private final Stage<?, ?> stage;
    private final UnaryOperator<Message> function;

    @SuppressWarnings("unchecked") // The worker hands a stage only its own requests.
    public <Q extends Message, R extends Message> HostedStage(Stage<Q, R> stage, Function<Q, R> function) {
        this.stage = stage;
        this.function = request -> function.apply((Q) request);
    }

    public Stage<?, ?> stage() {
        return stage;
    }

    Message apply(Message request) {
        return function.apply(request);
    }
}
