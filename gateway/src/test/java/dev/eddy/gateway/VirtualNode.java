package dev.eddy.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cache;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.internal.access.Lanes;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.memory.VirtualLoop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** One node's delivery in virtual time, before an origin that says what the test has put there. */
final class VirtualNode implements AutoCloseable {
  static final String ORIGIN = "http://origin.test";

  /** The answer for a URL; null for silence. */
  interface Script {
    Document answer(String url, Headers headers);
  }

  record Document(Head head, String body) {
    static Document of(String body, String... headers) {
      return new Document(
          new Head(200, Headers.of(headers).with("Content-Length", "" + body.length())), body);
    }
  }

  final VirtualLoop loop = new VirtualLoop();
  final Cache cache;
  final BareNode node;
  final Delivery delivery;
  final Map<String, Document> files = new HashMap<>();
  final List<String> asked = new ArrayList<>();
  final List<Origin.Listener> unanswered = new ArrayList<>();
  Script script = (url, headers) -> files.get(Urls.withoutQuery(url).substring(ORIGIN.length()));

  VirtualNode(Path folder, String... namesAndValues) throws IOException, StartException {
    Settings settings = Settings.of("origin", ORIGIN);
    for (int i = 0; i < namesAndValues.length; i += 2) {
      settings = settings.with(namesAndValues[i], namesAndValues[i + 1]);
    }
    cache = Cache.open(64 << 20, folder, 0);
    node = new BareNode(settings, loop, cache, new ScriptedOrigin(), delay -> {});
    delivery = node.delivery();
  }

  CompletableFuture<Answer> ask(String target, String... headers) {
    ByteRange range = ByteRange.fromHeader(Headers.of(headers).get("Range"));
    CompletableFuture<Answer> answer =
        delivery.get(
            new Request(
                ObjectKey.of(ORIGIN + target).withRange(range),
                ORIGIN + target,
                Headers.of(headers).without("Range"),
                List.of(),
                range,
                false,
                0,
                false));
    advance(1);
    return answer;
  }

  /** The body of a response that needs no waiting. */
  String get(String target, String... headers) {
    CompletableFuture<Answer> answer = ask(target, headers);
    assertThat(answer).as(target).isDone();
    return text(answer.join());
  }

  String text(Answer answer) {
    StringBuilder text = new StringBuilder();
    while (text.length() < answer.body().length()) {
      CompletableFuture<ByteBuf> read = answer.body().read(text.length(), Block.SIZE);
      loop.advanceUntil(read::isDone, Duration.ofSeconds(5));
      ByteBuf bytes = read.getNow(null);
      text.append(bytes.toString(ISO_8859_1));
      bytes.release();
    }
    answer.body().close();
    return text.toString();
  }

  /** From now on, what is for the node's workers waits there for the test to run it. */
  Queue<Runnable> holdWorkers() {
    Queue<Runnable> work = new ArrayDeque<>();
    delivery.spreadOver(
        new Lanes() {
          @Override
          public Lane current() {
            return new Lane(loop, new ScriptedOrigin());
          }

          @Override
          public Executor workers() {
            return work::add;
          }
        });
    return work;
  }

  void advance(long millis) {
    loop.advance(Duration.ofMillis(millis));
  }

  @Override
  public void close() {
    delivery.close();
    cache.close();
  }

  private final class ScriptedOrigin implements Origin, Origin.Call {
    @Override
    public Call send(String method, String url, Headers headers, Listener listener) {
      asked.add(url.substring(ORIGIN.length()));
      Document answer = script.answer(url, headers);
      if (answer == null) {
        unanswered.add(listener);
      } else {
        loop.execute(
            () -> {
              listener.head(answer.head, url);
              listener.bytes(Unpooled.wrappedBuffer(answer.body.getBytes(ISO_8859_1)));
              listener.end();
            });
      }
      return this;
    }

    @Override
    public CompletableFuture<Head> headOf(String method, String url, Headers headers) {
      return new CompletableFuture<>();
    }

    @Override
    public void setPaused(boolean paused) {}

    @Override
    public void cancel() {}
  }
}
