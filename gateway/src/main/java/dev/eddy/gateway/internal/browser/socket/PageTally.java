package dev.eddy.gateway.internal.browser.socket;

import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What all pages have done since the node's start. Thread-safe. */
public final class PageTally implements PageCounter {
  /** A crowd's delays would crowd the node's own out of the log. */
  private static final double DELAYS_PER_SECOND = 100;

  private static final Logger LOG = LoggerFactory.getLogger(PageTally.class);
  private static final long BETWEEN_LOG_LINES = Duration.ofMinutes(1).toNanos();

  final Loop loop;
  private final Consumer<BlockDelay> delays;
  private final ViewerTable viewers;
  private final Function<SessionId, String> streamOf;
  private final Allowance delayRows;
  private final Map<PageFigures.Count, LongAdder> counts = new EnumMap<>(PageFigures.Count.class);
  private final Map<PageFigures.Count, Long> loggedAt = new EnumMap<>(PageFigures.Count.class);
  private final LongAdder sharing = new LongAdder();
  private volatile String otherHost = "";

  public PageTally(
      Loop loop,
      Consumer<BlockDelay> delays,
      ViewerTable viewers,
      Function<SessionId, String> streamOf) {
    this.loop = loop;
    this.delays = delays;
    this.viewers = viewers;
    this.streamOf = streamOf;
    this.delayRows = new Allowance(DELAYS_PER_SECOND, DELAYS_PER_SECOND, loop.nanos());
    for (PageFigures.Count count : PageFigures.Count.values()) {
      counts.put(count, new LongAdder());
    }
  }

  @Override
  public void add(PageFigures.Count count, long amount) {
    Objects.requireNonNull(counts.get(count)).add(amount);
  }

  @Override
  public void sharing(boolean begun) {
    sharing.add(begun ? 1 : -1);
  }

  /** Each kind is logged at most once a minute. */
  public synchronized void refused(PageFigures.Count kind, String why) {
    add(kind, 1);
    Long last = loggedAt.get(kind);
    if (last == null || loop.nanos() - last > BETWEEN_LOG_LINES) {
      loggedAt.put(kind, loop.nanos());
      LOG.warn("refused a page, which plays on alone: {} ({} so far)", why, counts.get(kind));
    }
  }

  void otherHost(String host) {
    add(PageFigures.Count.OTHER_HOST, 1);
    otherHost = host;
  }

  /** The last that a page played from and the node does not stand for. */
  public String otherHost() {
    return otherHost;
  }

  void experience(String page, SessionId session, Experience experience) {
    viewers.reported(page, streamOf.apply(session), experience);
  }

  void left(String page) {
    viewers.left(page);
  }

  synchronized void log(BlockList list, int index, Duration took) {
    if (delayRows.take(1, loop.nanos())) {
      Instant now = loop.instant();
      SessionId session = new SessionId("pages:" + list.session().url());
      delays.accept(
          new BlockDelay(
              list.blocks().get(index),
              list.sizeOf(index),
              session,
              "page",
              now.minus(took),
              null,
              now,
              took,
              "page",
              false));
    }
  }

  public PageFigures figures(int present) {
    Map<PageFigures.Count, Long> sums = new EnumMap<>(PageFigures.Count.class);
    counts.forEach((count, adder) -> sums.put(count, adder.sum()));
    return new PageFigures(present, sharing.intValue(), sums);
  }
}
