package dev.eddy.load.sim;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.memory.Link;
import dev.eddy.p2p.memory.Port;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;

/** One site's way to the origin: a delay, and a rate that all its requests share. */
final class Uplink {
  /**
   * A node's own link.
   *
   * @param air its access point, which it shares with others
   * @param delay one way, in nanoseconds
   * @param watchers are run when its silence may have changed
   */
  record LastHop(
      Port down, Port air, LongSupplier delay, BooleanSupplier silent, List<Runnable> watchers) {
    /** For a cache that stands at the uplink. */
    static LastHop none() {
      return new LastHop(new Port(), new Port(), () -> 0, () -> false, new ArrayList<>());
    }
  }

  private static final int HEAD_BYTES = 200;

  /** A block that takes longer is handed over in parts, so that it is not taken for a stall. */
  private static final long LONGEST_HUSH = Duration.ofMillis(250).toNanos();

  private final Loop loop;
  private final SimulatedOrigin pages;
  private final boolean trickles;
  private final Port port = new Port();
  private Duration delay = Duration.ZERO;
  private long mediaBytes;
  private long playlistBytes;

  /** Parts cost a copy and a hash, and only a swarm minds a hush: hence {@code trickles}. */
  Uplink(Loop loop, SimulatedOrigin pages, boolean trickles) {
    this.loop = loop;
    this.pages = pages;
    this.trickles = trickles;
  }

  /** Until now it has been instant. */
  void open(Scenario.Origin shape) {
    port.rate(shape.uplink() / 8.0);
    delay = shape.delay();
  }

  long mediaBytes() {
    return mediaBytes;
  }

  long playlistBytes() {
    return playlistBytes;
  }

  /** The origin, as it is met from behind this link. */
  Origin from(LastHop hop) {
    return new Origin() {
      @Override
      public Call send(String method, String url, Headers headers, Listener listener) {
        Response response = new Response(listener, hop);
        loop.schedule(
            delay.plusNanos(hop.delay.getAsLong()),
            () ->
                after(
                    pages.hold(url, headers), () -> response.start(url, pages.get(url, headers))));
        return response;
      }

      @Override
      public CompletableFuture<Head> headOf(String method, String url, Headers headers) {
        CompletableFuture<Head> head = new CompletableFuture<>();
        loop.schedule(
            delay.plusNanos(hop.delay.getAsLong()).multipliedBy(2),
            () -> head.complete(pages.get(url, headers).head()));
        return head;
      }
    };
  }

  private void after(long nanos, Runnable task) {
    if (nanos <= 0) {
      task.run();
    } else {
      loop.schedule(Duration.ofNanos(nanos), task);
    }
  }

  private final class Response implements Origin.Call {
    private final Origin.Listener listener;
    private final LastHop hop;
    private final Link link;
    private final Runnable update = this::update;
    private boolean paused;
    private boolean cancelled;
    private long heardAt;

    /** Of the part that is arriving: how much has come, and how much the listener has had. */
    private int come;

    private int given;

    Response(Origin.Listener listener, LastHop hop) {
      this.listener = listener;
      this.hop = hop;
      this.link =
          new Link(loop)
              .delay(() -> delay.toNanos() + hop.delay.getAsLong())
              .rate(Double.POSITIVE_INFINITY)
              .through(port, hop.down, hop.air);
      hop.watchers.add(update);
      update();
    }

    private void update() {
      link.silent(paused || cancelled || hop.silent.getAsBoolean());
    }

    void start(String url, SimulatedOrigin.OriginResponse page) {
      carry(HEAD_BYTES, bytes -> heardAt = loop.nanos(), () -> listener.head(page.head(), url));
      for (int i = 0; i < page.body().size(); i++) {
        ByteBuf part = page.body().get(i);
        after(
            page.waits().isEmpty() ? 0 : page.waits().get(i),
            () -> carry(part.readableBytes(), bytes -> came(part, bytes, page), () -> {}));
      }
      after(
          page.waits().isEmpty() ? 0 : page.waits().get(page.waits().size() - 1),
          () ->
              carry(
                  0,
                  bytes -> {},
                  () -> {
                    hop.watchers.remove(update);
                    listener.end();
                  }));
    }

    private void carry(int size, IntConsumer progress, Runnable arrived) {
      link.carry(
          size,
          progress,
          () -> {},
          () -> {
            if (!cancelled) {
              arrived.run();
            }
          });
    }

    private void came(ByteBuf part, int bytes, SimulatedOrigin.OriginResponse page) {
      boolean media = page.media();
      mediaBytes += media ? bytes : 0;
      playlistBytes += media ? 0 : bytes;
      come += bytes;
      boolean whole = come == part.capacity();
      if (!cancelled
          && (whole
              || (trickles
                  && (!page.waits().isEmpty() || loop.nanos() - heardAt > LONGEST_HUSH)))) {
        heardAt = loop.nanos();
        listener.bytes(whole && given == 0 ? part : part.slice(given, come - given));
        given = come;
      }
      if (whole) {
        come = 0;
        given = 0;
      }
    }

    @Override
    public void setPaused(boolean pause) {
      paused = pause;
      update();
    }

    @Override
    public void cancel() {
      cancelled = true;
      hop.watchers.remove(update);
      update();
    }
  }
}
