package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Cache;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.memory.VirtualLoop;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FetchLimitTest {
  private static final String ORIGIN = "http://origin.test";

  private final VirtualLoop loop = new VirtualLoop();
  private final SilentOrigin origin = new SilentOrigin();

  @Test
  void oneFetchTooManyIs503ButARunningOneCanBeJoined(@TempDir Path folder) throws Exception {
    try (Cache cache = Cache.open(1 << 20, folder, 0)) {
      Delivery delivery =
          new BareNode(Settings.of("origin", ORIGIN), loop, cache, origin, delay -> {}).delivery();
      for (int i = 0; i < 4096; i++) {
        assertThat(get(delivery, i)).isNotDone();
      }
      assertThat(get(delivery, 4096).join().head()).isEqualTo(Answer.errorHead(503));
      assertThat(get(delivery, 7)).isNotDone();

      origin.waiting.get(0).failed(new Origin.Failure(504, "silent"));
      loop.advance(Duration.ofMillis(1));
      assertThat(get(delivery, 4096)).isNotDone();
      assertThat(origin.waiting).hasSize(4097);
      delivery.close();
    }
  }

  private CompletableFuture<Answer> get(Delivery delivery, int name) {
    var answer = delivery.get(Request.of(ObjectKey.of(ORIGIN + "/" + name), Headers.NONE));
    loop.advance(Duration.ofMillis(1));
    return answer;
  }

  private static final class SilentOrigin implements Origin, Origin.Call {
    final List<Listener> waiting = new ArrayList<>();

    @Override
    public Call send(String method, String url, Headers headers, Listener listener) {
      waiting.add(listener);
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
