package dev.eddy.gateway.delivery.internal.prefetch;

import dev.eddy.gateway.delivery.internal.playlist.RewrittenPlaylist;
import dev.eddy.gateway.delivery.internal.request.BlockingReload;
import dev.eddy.p2p.Loop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The viewers whose blocking reloads of one playlist wait for its feed. Whoever the feed cannot
 * answer in time asks the origin. On the node's loop; times are in milliseconds.
 */
final class BlockedReloads {
  private static final int MAX_WAITING = 8192;

  /**
   * A publisher that has no news says so after so many parts, and one that is not heard after
   * {@link #PARTS_AWAITED} is not waited for.
   */
  static final double PARTS_UNTIL_HEARD = 1.25;

  private static final int PARTS_AWAITED = 2;

  private record Waiting(BlockingReload asked, Consumer<@Nullable RewrittenPlaylist> reply) {}

  private final Loop loop;
  private List<Waiting> waiting = new ArrayList<>();
  private @Nullable RewrittenPlaylist latest;
  private boolean inTime;
  private Loop.Timer timer = Loop.Timer.NONE;

  BlockedReloads(Loop loop) {
    this.loop = loop;
  }

  /** The origin has last been heard of at this time. */
  void expect(long heardAt, Duration part) {
    long left = heardAt + PARTS_AWAITED * part.toMillis() - loop.millis();
    inTime = left > 0;
    timer.cancel();
    timer = loop.schedule(Duration.ofMillis(Math.max(0, left)), this::giveUp);
  }

  /** Replies now or later; with null, if the origin is to be asked. */
  void add(BlockingReload asked, Consumer<@Nullable RewrittenPlaylist> reply) {
    RewrittenPlaylist copy = latest;
    if (inTime && copy != null && asked.isAnsweredBy(copy.extent())) {
      copy.due().thenRun(() -> reply.accept(copy));
    } else if (inTime
        && waiting.size() < MAX_WAITING
        && (copy == null || asked.segment() <= copy.extent().next() + 1)) {
      waiting.add(new Waiting(asked, reply));
    } else {
      reply.accept(null);
    }
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  void reloaded(RewrittenPlaylist copy) {
    latest = copy;
    for (Waiting each : take()) {
      if (each.asked.isAnsweredBy(copy.extent())) {
        copy.due().thenRun(() -> each.reply.accept(copy));
      } else {
        add(each.asked, each.reply);
      }
    }
  }

  /** Until the next {@link #expect}. */
  void giveUp() {
    timer.cancel();
    inTime = false;
    take().forEach(each -> each.reply.accept(null));
  }

  private List<Waiting> take() {
    List<Waiting> all = waiting;
    waiting = new ArrayList<>();
    return all;
  }
}
