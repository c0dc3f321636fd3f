package dev.eddy.gateway.origin;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.RateBudget;
import io.netty.buffer.ByteBuf;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.streams.ReadStream;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what the node takes from the origin to {@code --origin-limit}. Over the limit, requests
 * wait to be sent and responses wait to be read, and the most urgent go on first. On the node's
 * loop.
 */
public final class LimitedOrigin implements Origin {
  /** How long more urgent calls have the link to themselves before the next kind is let on. */
  private static final Duration HEAD_START = Duration.ofMillis(10);

  private final Origin origin;
  private final Loop loop;
  private final RateBudget budget;
  private final Set<Paced> waiting = new LinkedHashSet<>();
  private Loop.Timer timer = Loop.Timer.NONE;

  public LimitedOrigin(Origin origin, Loop loop) {
    this.origin = origin;
    this.loop = loop;
    this.budget = new RateBudget(loop::nanos);
  }

  /** 0 for none. */
  public void limit(long bitsPerSecond) {
    budget.limit(bitsPerSecond);
    release();
  }

  @Override
  public Call send(String method, String url, Headers headers, Listener listener) {
    Paced paced = new Paced(listener, self -> origin.send(method, url, headers, self));
    if (!paced.waitIfOver()) {
      paced.goOn();
    }
    return paced;
  }

  @Override
  public CompletableFuture<Head> headOf(String method, String url, Headers headers) {
    return origin.headOf(method, url, headers);
  }

  private void release() {
    timer.cancel();
    Duration pause = budget.pause();
    if (pause.isZero() && !waiting.isEmpty()) {
      Urgency first = Collections.min(waiting.stream().map(Paced::urgency).toList());
      List<Paced> next = waiting.stream().filter(paced -> paced.urgency() == first).toList();
      next.forEach(waiting::remove);
      next.forEach(Paced::goOn);
    }
    if (!waiting.isEmpty()) {
      wakeAfter(pause.isZero() ? HEAD_START : pause);
    }
  }

  private void wakeAfter(Duration pause) {
    timer.cancel();
    timer = loop.schedule(pause, this::release);
  }

  /** Stands between one call and its listener. */
  private final class Paced implements Call, Listener {
    private final Listener listener;
    private final Function<Listener, Call> sender;
    private @Nullable Call call;
    private boolean pausedByListener;
    private boolean over;

    Paced(Listener listener, Function<Listener, Call> sender) {
      this.listener = listener;
      this.sender = sender;
    }

    boolean waitIfOver() {
      Duration pause = budget.pause();
      if (over || pause.isZero() || urgency() == Urgency.AT_ONCE) {
        return false;
      }
      if (waiting.isEmpty()) {
        wakeAfter(pause);
      }
      waiting.add(this);
      setPaused(pausedByListener);
      return true;
    }

    void goOn() {
      if (call == null && !over) {
        call = sender.apply(this);
      }
      setPaused(pausedByListener);
    }

    @Override
    public void setPaused(boolean paused) {
      pausedByListener = paused;
      if (call != null) {
        call.setPaused(paused || waiting.contains(this));
      }
    }

    @Override
    public void cancel() {
      close();
      if (call != null) {
        call.cancel();
      }
    }

    private void close() {
      over = true;
      waiting.remove(this);
    }

    @Override
    public Urgency urgency() {
      return listener.urgency();
    }

    @Override
    public void interim(int status, Headers headers) {
      listener.interim(status, headers);
    }

    @Override
    public void head(Head head, String url) {
      listener.head(head, url);
    }

    @Override
    public void bytes(ByteBuf bytes) {
      budget.spend(bytes.readableBytes());
      listener.bytes(bytes);
      waitIfOver();
    }

    @Override
    public void end() {
      close();
      listener.end();
    }

    @Override
    public void failed(Failure failure) {
      close();
      listener.failed(failure);
    }
  }

  @Override
  public Future<HttpClientResponse> forward(
      String method, String url, Headers headers, ReadStream<Buffer> body) {
    return origin.forward(method, url, headers, body);
  }

  @Override
  public Future<HttpClientResponse> forward(
      String method,
      String url,
      Headers headers,
      ReadStream<Buffer> body,
      BiConsumer<Integer, Headers> interim) {
    return origin.forward(method, url, headers, body, interim);
  }
}
