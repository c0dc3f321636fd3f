package dev.eddy.gateway.internal.fleet;

import io.vertx.core.json.JsonObject;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** One kind of question in a census, and how this node answers it. */
public interface Topic {
  /** Called on the node's loop. */
  CompletableFuture<JsonObject> answer(JsonObject question);

  /** What a member of an earlier release would have answered, by its counts. */
  default JsonObject answerFor(Map<String, Long> counts) {
    return new JsonObject();
  }

  /** A topic whose answers are large, and are summed on their way. */
  interface Summed extends Topic {
    /** Called on a thread that may block. */
    JsonObject sum(JsonObject question, Stream<JsonObject> answers);
  }
}
