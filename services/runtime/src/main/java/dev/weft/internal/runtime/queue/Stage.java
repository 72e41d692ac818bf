package dev.weft.internal.runtime.queue;

import com.google.protobuf.Message;
import com.google.protobuf.Parser;
import dev.weft.v1.OptimizeLoopsRequest;
import dev.weft.v1.OptimizeLoopsResponse;
import dev.weft.v1.OptimizeScalarsRequest;
import dev.weft.v1.OptimizeScalarsResponse;
import dev.weft.v1.ParseRequest;
import dev.weft.v1.ParseResponse;
import dev.weft.v1.ScheduleRequest;
import dev.weft.v1.ScheduleResponse;
import java.util.List;

/** A stage as the queue sees it: a name, and the messages that go in and come out. */
public record Stage<Q extends Message, R extends Message>(String name, Parser<Q> requests, Parser<R> responses) {
    public static final Stage<ParseRequest, ParseResponse> PARSER =
            new Stage<>("parser", ParseRequest.parser(), ParseResponse.parser());
    public static final Stage<OptimizeScalarsRequest, OptimizeScalarsResponse> DATAFLOW =
            new Stage<>("dataflow", OptimizeScalarsRequest.parser(), OptimizeScalarsResponse.parser());
    public static final Stage<OptimizeLoopsRequest, OptimizeLoopsResponse> LOOP =
            new Stage<>("loop", OptimizeLoopsRequest.parser(), OptimizeLoopsResponse.parser());
    public static final Stage<ScheduleRequest, ScheduleResponse> SCHEDULER =
            new Stage<>("scheduler", ScheduleRequest.parser(), ScheduleResponse.parser());

    public static final List<Stage<?, ?>> ALL = List.of(PARSER, DATAFLOW, LOOP, SCHEDULER);
}
