package dev.eddy.gateway.internal.browser;

import dev.eddy.gateway.internal.browser.ice.IceServers;
import dev.eddy.gateway.internal.browser.socket.Dialogue;
import dev.eddy.gateway.internal.browser.socket.PageAccess;
import dev.eddy.gateway.internal.browser.socket.PageChannel;
import dev.eddy.gateway.internal.browser.socket.PageSocket;
import dev.eddy.gateway.internal.browser.socket.PageTally;
import dev.eddy.gateway.internal.browser.v1.HubChoice;
import dev.eddy.gateway.internal.browser.v1.HubDialogue;
import dev.eddy.gateway.internal.browser.v2.Introductions;
import dev.eddy.gateway.internal.browser.v2.PageDialogue;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.SiteChannels;
import io.netty.channel.EventLoop;
import io.netty.util.NetUtil;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.json.JsonArray;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The pages that share through this node. Thread-safe. */
public final class BrowserPeers {
  private static final Logger LOG = LoggerFactory.getLogger(BrowserPeers.class);
  private static final String SOCKET = "/_eddy/pages";

  /** A tab in the background may run its timers once a minute. */
  private static final Duration SILENCE = Duration.ofSeconds(150);

  /** Advice is from the counts of the last five minutes. */
  private static final Duration BETWEEN_REVIEWS = Duration.ofSeconds(2);

  private static final int REVIEWS = 150;

  /** Pages report every 2 s, or so much less often that about 2,000 do in a second. */
  private static final long LEAST_REPORT_MS = 2000;

  private static final long LONGEST_REPORT_MS = 16_000;

  private final Loop loop;
  private final List<EventLoop> threads;
  private final IceServers ice;
  private final PageLimit limit;
  private final PageTally tally;
  private final Supplier<Duration> threshold;
  private final Introductions introductions;
  private final BrowserScript script = new BrowserScript();
  private final HubChoice hubs = new HubChoice();
  private final Set<PageSocket> pages = ConcurrentHashMap.newKeySet();
  private final AtomicInteger present = new AtomicInteger();
  private final AtomicInteger joined = new AtomicInteger();

  /** On the node's loop, oldest first. */
  private final Deque<PageFigures> reviewed = new ArrayDeque<>(List.of(PageFigures.NONE));

  private volatile Map<String, String> advice = Map.of();

  public BrowserPeers(
      Loop loop,
      List<EventLoop> threads,
      IceServers ice,
      PageLimit limit,
      PageTally tally,
      Supplier<Duration> threshold) {
    this.loop = loop;
    this.threads = threads;
    this.ice = ice;
    this.limit = limit;
    this.tally = tally;
    this.threshold = threshold;
    this.introductions = new Introductions(loop::nanos, new Random(), tally);
    loop.execute(this::review);
  }

  /** Whether the request was for the script, and has been answered. */
  public boolean sendScript(HttpServerRequest http, String target) {
    return script.send(http, Urls.withoutQuery(target));
  }

  /**
   * Whether the request was for the socket, and has been taken over. On its connection's thread.
   */
  public boolean openSocket(HttpServerRequest http, String target, Supplier<PageAccess> access) {
    if (!Urls.withoutQuery(target).equals(SOCKET)
        || http.version() != HttpVersion.HTTP_1_1
        || !"websocket".equalsIgnoreCase(http.getHeader("Upgrade"))) {
      return false;
    }
    PageAccess allowed = access.get();
    String reached = http.localAddress().hostAddress();
    Arrival arrival =
        new Arrival(
            networkOf(http.remoteAddress().hostAddress()),
            http.authority() == null ? reached : http.authority().host(),
            reached);

    int number = joined.incrementAndGet() & Integer.MAX_VALUE;
    EventLoop thread = threads.get(number % threads.size());
    PageChannel.upgrade(
        http, thread, opened -> accept(new PageSocket(number, opened, allowed, tally), arrival));
    return true;
  }

  /** The last two are as {@link IceServers#forPage} takes them. */
  private record Arrival(String network, String host, String reached) {}

  /** A /24, or a /64. */
  private static String networkOf(String address) {
    byte[] bytes =
        Objects.requireNonNullElse(
            NetUtil.createByteArrayFromIpAddressString(address), new byte[4]);
    return HexFormat.of().formatHex(bytes, 0, bytes.length == 4 ? 3 : 8);
  }

  private void accept(PageSocket page, Arrival arrival) {
    if (present.incrementAndGet() > limit.most()) {
      present.decrementAndGet();
      page.refuse(
          PageFigures.Count.FULL, "this node takes no more than " + limit.most() + " pages");
      return;
    }
    pages.add(page);
    page.listen(
        version -> greet(page, version, arrival),
        () -> {
          pages.remove(page);
          present.decrementAndGet();
        });
  }

  private Dialogue greet(PageSocket page, int version, Arrival arrival) {
    Supplier<JsonArray> servers =
        () -> ice.forPage(page.number, arrival.host, arrival.reached, ice.period(loop.instant()));
    return switch (version) {
      case 1 -> new HubDialogue(page, arrival.network, servers, tally, hubs, loop);
      case 2 -> new PageDialogue(page, arrival.network, introductions, tally, servers, this::terms);
      default -> throw new IllegalArgumentException("this node speaks versions 1 and 2");
    };
  }

  private PageDialogue.Terms terms() {
    long reportMs = LEAST_REPORT_MS * Math.max(1, Integer.highestOneBit(present.get() / 2000));
    return new PageDialogue.Terms(
        ice.period(loop.instant()),
        threshold.get().toMillis(),
        Math.min(LONGEST_REPORT_MS, reportMs));
  }

  /** From now on, pages of version 1 meet those of the site's other nodes. On the node's loop. */
  public void joined(SiteChannels channels) {
    hubs.joined(channels);
  }

  private void review() {
    loop.schedule(BETWEEN_REVIEWS, this::review);
    long since = loop.nanos() - SILENCE.toNanos();
    pages.stream().filter(page -> page.heardAt() - since < 0).forEach(page -> page.close(""));
    PageFigures now = figures();
    reviewed.addLast(now);
    PageFigures before = reviewed.size() > REVIEWS ? reviewed.removeFirst() : reviewed.getFirst();
    Map<String, String> cures =
        new PageAdvice(!ice.isEmpty(), limit.cure()).of(now.since(before), tally.otherHost());
    cures.forEach(
        (problem, cure) -> {
          if (!advice.containsKey(problem)) {
            LOG.warn("{}; {}", problem, cure);
          }
        });
    advice = cures;
  }

  public PageFigures figures() {
    return tally.figures(pages.size());
  }

  /** What has lately kept pages from sharing, with the cure for each. */
  public Map<String, String> advice() {
    return advice;
  }
}
