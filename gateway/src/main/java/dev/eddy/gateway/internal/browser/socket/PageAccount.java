package dev.eddy.gateway.internal.browser.socket;

import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.gateway.internal.viewers.PageFigures;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What one page reports. It is not trusted, so each figure is held to what it could be. On its
 * connection's thread.
 */
public final class PageAccount {
  private static final int MAX_DELAYS = 16;
  private static final int REMEMBERED_LISTS = 8;

  /** What a page may report from servers, in bytes a second and at once. */
  private static final double HTTP_RATE = 8 << 20;

  private static final double HTTP_BURST = 256 << 20;

  private final String name;
  private final PageTally tally;
  private final Allowance overHttp;

  /** The last segments that it was told of, as a ring, and their names. */
  private final @Nullable BlockList[] lists = new BlockList[REMEMBERED_LISTS];

  private final String[] names = new String[REMEMBERED_LISTS];
  private int newest;

  /** The bytes of those segments that it has yet to report from other pages. */
  private long unclaimed;

  PageAccount(String name, PageTally tally) {
    this.name = name;
    this.tally = tally;
    this.overHttp = new Allowance(HTTP_RATE, HTTP_BURST, tally.loop.nanos());
  }

  /** The page has been told of a segment, and knows it by this name. */
  public void listed(String segment, BlockList list) {
    newest = (newest + 1) % REMEMBERED_LISTS;
    lists[newest] = list;
    names[newest] = segment;
    unclaimed += list.length();
  }

  /** The page says that it has loaded so many more bytes from this source. */
  public void loaded(PageFigures.Count source, double bytes) {
    if (source == PageFigures.Count.FROM_PEERS || source == PageFigures.Count.RELAYED) {
      long claimed = (long) Math.min((double) unclaimed, bytes);
      unclaimed -= claimed;
      tally.add(source, claimed);
    } else {
      tally.add(source, (long) overHttp.takeUpTo(bytes, tally.loop.nanos()));
    }
  }

  /**
   * Takes a report's delays, in which this field names the segment, and what it says of the
   * viewing.
   */
  public void viewed(JsonObject report, String segmentField) {
    if (report.getValue("delays") instanceof JsonArray delays) {
      for (int i = 0; i < Math.min(MAX_DELAYS, delays.size()); i++) {
        if (delays.getValue(i) instanceof JsonObject delay) {
          log(String.valueOf(delay.getValue(segmentField)), delay);
        }
      }
    }
    BlockList last = lists[newest];
    if (last != null) {
      tally.experience(
          name,
          last.session(),
          new Experience(
              PageSocket.number(report, "bitrate"),
              (long) PageSocket.number(report, "stalls"),
              PageSocket.number(report, "startUpMs"),
              PageSocket.number(report, "behindLive"),
              PageSocket.number(report, "buffer")));
    }
  }

  private void log(String segment, JsonObject delay) {
    int at = Arrays.asList(names).indexOf(segment);
    BlockList list = at < 0 ? null : lists[at];
    int index = (int) PageSocket.number(delay, "index");
    if (list != null && index < list.blocks().size()) {
      tally.log(
          list, index, Duration.ofMillis((long) Math.min(60_000, PageSocket.number(delay, "ms"))));
    }
  }

  void close() {
    tally.left(name);
  }
}
