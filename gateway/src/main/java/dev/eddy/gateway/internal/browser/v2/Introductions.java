package dev.eddy.gateway.internal.browser.v2;

import dev.eddy.cache.Cid;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.browser.socket.PageCounter;
import dev.eddy.gateway.internal.viewers.PageFigures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which pages are linked. Pages that ask for one segment are on one rendition and near in
 * playhead, so that is all it knows of streams. No I/O; thread-safe.
 */
public final class Introductions {
  static final int MAX_LINKS = 20;

  /** So many pages are looked at for each request. */
  private static final int CONSIDERED = 32;

  /** Beyond this, the segments that were least lately asked for are forgotten. */
  private static final long MAX_BYTES = 32 << 20;

  /**
   * Two pages are kept apart for so long after their link has failed, and after one has misbehaved.
   */
  private static final long AFTER_FAILURE = Duration.ofMinutes(2).toNanos();

  private static final long AFTER_FAULT = Duration.ofDays(1).toNanos();

  /**
   * One page's place in the line for a segment.
   *
   * @param turn how many whole copies those before it can pass on
   * @param crowd how many asked for its previous segment
   */
  record Place(SegmentLine segment, int turn, int crowd) {}

  /** What is to be sent, once no lock is held. */
  record Letter(Consumer<String> socket, String text) {}

  private final LongSupplier nanos;
  private final RandomGenerator random;
  private final PageCounter counter;
  private final Map<List<Cid>, SegmentLine> segments = new LinkedHashMap<>(16, 0.75f, true);
  private long bytes;

  public Introductions(LongSupplier nanos, RandomGenerator random, PageCounter counter) {
    this.nanos = nanos;
    this.random = random;
    this.counter = counter;
  }

  /** {@code gives} is how much of one copy the page can pass on. */
  synchronized Place want(Guest page, BlockList list, double gives) {
    SegmentLine segment = segments.get(list.blocks());
    if (segment == null) {
      segment = new SegmentLine(list);
      segments.put(list.blocks(), segment);
    } else {
      bytes -= segment.bytes();
    }
    SegmentLine previous = page.lastSegment();
    Place place = new Place(segment, (int) segment.copies, previous == null ? 0 : previous.asked);
    if (page.asks(segment)) {
      segment.asked++;
      // A page with no open link feeds nobody, so nobody is to wait for it.
      segment.copies += page.openLinks > 0 ? Math.min(1, gives) : 0;
      if (gives > 0) {
        segment.add(page);
      }
    }
    bytes += segment.bytes();
    for (Iterator<SegmentLine> oldest = segments.values().iterator();
        bytes > MAX_BYTES;
        oldest.remove()) {
      bytes -= oldest.next().bytes();
    }
    return place;
  }

  /** Links the page to others that have asked for a segment which it has lately been told of. */
  synchronized List<Letter> meet(Guest page, String id, int count, boolean live) {
    SegmentLine segment = page.segment(id);
    int room = Math.min(count, MAX_LINKS - page.links.size());
    List<Letter> letters = new ArrayList<>();
    if (segment == null || room <= 0) {
      return letters;
    }
    // One link is left for another network, so that no network is an island.
    Set<Guest> chosen = new LinkedHashSet<>();
    candidates(page, segment, live, page.network).limit(Math.max(1, room - 1)).forEach(chosen::add);
    candidates(page, segment, live, null).forEach(chosen::add);
    for (Guest other : chosen.stream().limit(room).toList()) {
      page.links.put(other, false);
      other.links.put(page, false);
      counter.add(PageFigures.Count.TRIED, 1);
      write(letters, other, "{\"type\":\"link\",\"offers\":false,\"page\":" + page.number + "}");
      write(letters, page, "{\"type\":\"link\",\"offers\":true,\"page\":" + other.number + "}");
    }
    return letters;
  }

  /**
   * On demand, the latest askers are just ahead, and still hold what comes next. In a live crowd,
   * neighbours drawn at random keep every way short. Pages whose links have failed come last.
   */
  private Stream<Guest> candidates(
      Guest page, SegmentLine segment, boolean live, @Nullable String network) {
    long now = nanos.getAsLong();
    int size = segment.size();
    int first = live && size > 0 ? random.nextInt(size) : 0;
    // A prime above any size visits each place once.
    long stride = live ? 1031 : 1;
    return IntStream.range(0, size)
        .mapToObj(step -> segment.asker((int) ((first + step * stride) % size)))
        .filter(other -> network == null || network.equals(other.network))
        .filter(
            other ->
                other.socket != null
                    && other.number != page.number
                    && other.links.size() < MAX_LINKS
                    && !page.links.containsKey(other)
                    && !page.shuns(other, now)
                    && !other.shuns(page, now))
        .limit(CONSIDERED)
        .sorted(Comparator.comparingInt(other -> other.openLinks > 0 ? 0 : other.failures));
  }

  /** Only linked pages can signal each other. */
  synchronized List<Letter> signal(Guest page, int to, String data) {
    List<Letter> letters = new ArrayList<>(1);
    Guest other = page.linkTo(to);
    if (other != null) {
      write(
          letters,
          other,
          "{\"type\":\"signal\",\"page\":" + page.number + ",\"data\":" + data + "}");
    }
    return letters;
  }

  synchronized void opened(Guest page, int to) {
    Guest other = page.linkTo(to);
    if (other != null && page.links.replace(other, false, true)) {
      other.links.put(page, true);
      counter.add(PageFigures.Count.OPENED, 1);
      for (Guest end : List.of(page, other)) {
        end.failures = 0;
        if (end.openLinks++ == 0) {
          counter.sharing(true);
        }
      }
    }
  }

  synchronized List<Letter> drop(Guest page, int to, String cause) {
    List<Letter> letters = new ArrayList<>(1);
    Guest other = page.linkTo(to);
    if (other != null) {
      unlink(page, other, cause, letters);
    }
    return letters;
  }

  synchronized List<Letter> leave(Guest page) {
    List<Letter> letters = new ArrayList<>();
    page.leave();
    List.copyOf(page.links.keySet()).forEach(other -> unlink(page, other, "closed", letters));
    return letters;
  }

  private void unlink(Guest page, Guest other, String cause, List<Letter> letters) {
    boolean wasOpen = Boolean.TRUE.equals(page.links.remove(other));
    other.links.remove(page);
    write(letters, other, "{\"type\":\"unlink\",\"page\":" + page.number + "}");
    PageFigures.Count fault =
        PageFigures.Count.of(wasOpen ? PageFigures.Group.DROPPED : PageFigures.Group.FAILED)
            .stream()
            .filter(count -> count.label.equals(cause))
            .findAny()
            .orElse(null);
    if (fault != null || !wasOpen) {
      counter.add(fault == null ? PageFigures.Count.ABANDONED : fault, 1);
    }
    if (fault != null) {
      boolean isMishap = !wasOpen || fault == PageFigures.Count.SILENT;
      page.shun(other, nanos.getAsLong() + (isMishap ? AFTER_FAILURE : AFTER_FAULT));
    }
    for (Guest end : List.of(page, other)) {
      if (wasOpen && --end.openLinks == 0) {
        counter.sharing(false);
      }
      end.failures += !wasOpen && fault != null ? 1 : 0;
    }
  }

  private static void write(List<Letter> letters, Guest to, String text) {
    if (to.socket != null) {
      letters.add(new Letter(to.socket, text));
    }
  }
}
