package dev.eddy.gateway.player;

import dev.eddy.cache.Head;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Body;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.Source;
import dev.eddy.gateway.origin.NoAnswerException;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.OriginReason;
import java.util.concurrent.CompletableFuture;

/** Puts an {@code OPTIONS} request to the origin, whose word on CORS it is to give. */
final class Preflight {
  private static final Source SOURCE = Source.origin(OriginReason.PRIVATE);

  private Preflight() {}

  static CompletableFuture<Answer> forward(Origin origin, Request request) {
    return origin
        .headOf("OPTIONS", request.url(), request.headers())
        .handle(
            (head, error) ->
                head == null
                    ? failed(error)
                    : new Answer(withoutBody(head), 0, Body.of(new byte[0]), SOURCE));
  }

  private static Answer failed(Throwable error) {
    return error instanceof NoAnswerException none
        ? Answer.error(none.status(), String.valueOf(none.getMessage()), SOURCE)
        : Faults.answerTo(error);
  }

  private static Head withoutBody(Head head) {
    return head.withHeaders(head.headers().keep(name -> !name.startsWith("content-")));
  }
}
