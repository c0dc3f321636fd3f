package dev.eddy.gateway.origin;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/** The origin of a node with {@code --origin-access never}: it opens no connection. */
public final class NoOrigin implements Origin {
  private static final Failure FAILURE = new Failure(504, "this node has no origin access");

  private final Executor loop;

  public NoOrigin(Executor loop) {
    this.loop = loop;
  }

  @Override
  public Call send(String method, String url, Headers headers, Listener listener) {
    AtomicBoolean cancelled = new AtomicBoolean();
    loop.execute(
        () -> {
          if (!cancelled.get()) {
            listener.failed(FAILURE);
          }
        });
    return new Call() {
      @Override
      public void setPaused(boolean paused) {}

      @Override
      public void cancel() {
        cancelled.set(true);
      }
    };
  }

  @Override
  public CompletableFuture<Head> headOf(String method, String url, Headers headers) {
    return CompletableFuture.supplyAsync(
        () -> {
          throw new CompletionException(new NoAnswerException(FAILURE));
        },
        loop);
  }
}
