package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.fleet.Poll;
import dev.eddy.gateway.internal.fleet.Pollster;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.swarm.internal.census.Census;
import dev.eddy.p2p.swarm.internal.members.Member;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The rehearsals that this node knows of, and its part in the one that is on.
 *
 * <p>A rehearsal may fill an uplink, so while any member of a mesh has a real viewer, none of them
 * plays. Whatever a member fetches while it does play is therefore the rehearsal's.
 */
public final class Rehearsals {
  public static final Duration USUAL_DURATION = Duration.ofMinutes(1);
  public static final long USUAL_BITRATE = 3_000_000;

  /** For the order to reach every member. */
  public static final Duration LEAD = Duration.ofSeconds(3);

  private static final Duration FURTHEST = Duration.ofDays(30);
  private static final int MAX_KNOWN = 64;

  /**
   * So long before the start and after the end, members whose clocks differ may ask for segments.
   */
  private static final Duration LINGER = Duration.ofSeconds(15);

  /** Word of a real viewer is repeated so often, and holds for three times as long. */
  private static final long RETELL = Duration.ofSeconds(5).toNanos();

  private static final Pollster.Terms ACCOUNTS =
      new Pollster.Terms("rehearsal", Duration.ofSeconds(10), Duration.ZERO, false);
  private static final Pollster.Terms GIVE_WAY =
      new Pollster.Terms("give-way", Duration.ofSeconds(3), Duration.ZERO, false);
  private static final Logger LOG = LoggerFactory.getLogger(Rehearsals.class);

  private final Stage stage;
  private final Pollster pollster;
  private final MadeUpStream madeUp;
  private final Supplier<Counts> swarm;
  private final Map<String, Order.Rehearsal> known = new HashMap<>();
  private final Map<String, Performance> performed = new LruMap<>(MAX_KNOWN);

  /** Set while a real viewer's request would change anything. Any thread clears it. */
  private final AtomicBoolean alert = new AtomicBoolean();

  private @Nullable Performance current;
  private Instant endedAt = Instant.MAX;
  private Counts past = Counts.NONE;
  private long delivered;
  private long viewerHeardAt;

  /** {@code swarm} gives the node's counts of its traffic with peers. */
  public Rehearsals(Stage stage, Pollster pollster, MadeUpStream madeUp, Supplier<Counts> swarm) {
    this.stage = stage;
    this.pollster = pollster;
    this.madeUp = madeUp;
    this.swarm = swarm;
    this.viewerHeardAt = stage.loop().nanos() - 3 * RETELL;
    madeUp.serve(
        id ->
            Optional.ofNullable(known.get(id)).filter(order -> order.url().isEmpty()).orElse(null),
        this::draw);
    stage.delivery().watchViewers(this::viewerAsked);
    pollster.handle(ACCOUNTS, this::account);
    pollster.handle(
        GIVE_WAY,
        question -> {
          viewerHeardAt = stage.loop().nanos();
          step();
          return CompletableFuture.completedFuture(new JsonObject());
        });
  }

  public void joined(Census census) {
    census.filler.offerWhile(
        () -> known.values().stream().anyMatch(order -> order.url().isEmpty() && isAtHand(order)));
  }

  private boolean isAtHand(Order.Rehearsal order) {
    Instant now = stage.loop().instant();
    return !order.cancelled()
        && now.isAfter(order.start().minus(LINGER))
        && now.isBefore(order.end().plus(LINGER));
  }

  /** Throws {@link IllegalArgumentException} if an operator should not give this order here. */
  public void check(Order.Rehearsal order) {
    if (order.cancelled()) {
      return;
    }
    Instant now = stage.loop().instant();
    Set<String> sites =
        pollster.roster().stream()
            .map(Colleague::site)
            .collect(Collectors.toCollection(TreeSet::new));
    require(
        order.url().isEmpty() || stage.routes().typedPath(order.url()) != null,
        "give a path such as /live/index.m3u8, or a URL under --origin or --allow-host");
    require(
        order.start().isAfter(now.minus(Duration.ofMinutes(1))) && order.end().isAfter(now),
        "that time has passed; it is now " + now.truncatedTo(ChronoUnit.SECONDS));
    require(
        order.start().isBefore(now.plus(FURTHEST)), "a rehearsal may be set at most 30 days ahead");
    order
        .sites()
        .forEach(
            site ->
                require(
                    sites.contains(site),
                    "no member is in a site " + site + "; there are " + String.join(", ", sites)));
    known
        .values()
        .forEach(
            other ->
                require(
                    other.cancelled()
                        || !other.start().isBefore(order.end())
                        || !order.start().isBefore(other.end())
                        || sites.stream()
                            .noneMatch(site -> order.includes(site) && other.includes(site)),
                    "rehearsal "
                        + other.id()
                        + " is on at that time: wait, or run 'eddy rehearse --cancel "
                        + other.id()
                        + "'"));
    require(
        known.values().stream()
                .filter(other -> !other.cancelled() && other.end().isAfter(now))
                .count()
            < MAX_KNOWN / 2,
        MAX_KNOWN / 2 + " rehearsals are waiting already");
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  /** Orders come again and out of turn, and one that calls a rehearsal off stands. */
  public void take(Order.Rehearsal order) {
    known.merge(order.id(), order, (earlier, later) -> earlier.cancelled() ? earlier : later);
    if (known.size() > MAX_KNOWN) {
      known.remove(all().get(0).id());
    }
    step();
  }

  /** By their start. */
  public List<Order.Rehearsal> all() {
    return known.values().stream()
        .sorted(Comparator.comparing(Order.Rehearsal::start).thenComparing(Order.Rehearsal::id))
        .toList();
  }

  /** With no ID: the one that is on or next, or else the last. */
  public Order.Rehearsal find(@Nullable String id) {
    List<Order.Rehearsal> all =
        all().stream().filter(order -> id == null || order.id().equals(id)).toList();
    require(
        !all.isEmpty(),
        id == null
            ? "this node knows of no rehearsal"
            : "this node knows of no rehearsal with that ID");
    return all.stream()
        .filter(order -> !order.cancelled() && order.end().isAfter(stage.loop().instant()))
        .findFirst()
        .orElse(all.get(all.size() - 1));
  }

  /** Asks every member for its account. */
  public CompletableFuture<RehearsalReport> report(Order.Rehearsal order) {
    Instant now = stage.loop().instant();
    return pollster
        .askAll(ACCOUNTS, JsonObject.of("id", order.id()))
        .thenApply(poll -> RehearsalReport.of(order, poll, now));
  }

  private CompletableFuture<JsonObject> account(JsonObject question) {
    step();
    Performance own = performed.get(Poll.text(question, "id"));
    return CompletableFuture.completedFuture(own == null ? new JsonObject() : own.account().json());
  }

  /**
   * The traffic with peers that has been rehearsals', and with {@link Figures#FROM_ORIGIN} their
   * bytes from the origin.
   */
  public Counts traffic() {
    return current == null
        ? past
        : past.plus(current.withPeers())
            .plus(new Counts(Map.of(Figures.FROM_ORIGIN.key(), current.fromOrigin())));
  }

  /** {@code viewers} are the real ones here. */
  public void everySecond(int viewers) {
    long before = delivered;
    delivered = stage.traffic().delivered();
    if (viewers > 0 || delivered > before) {
      viewerHere();
    }
    step();
  }

  /** On any thread, and before the viewer's own fetch begins. */
  private void viewerAsked() {
    if (alert.get() && alert.getAndSet(false)) {
      stage.loop().execute(this::viewerHere);
    }
  }

  private void viewerHere() {
    long now = stage.loop().nanos();
    if (now - viewerHeardAt > RETELL
        && (current != null
            || known.values().stream().anyMatch(order -> isAtHand(order) && concerns(order)))) {
      viewerHeardAt = now;
      pollster.askMesh(GIVE_WAY, new JsonObject());
      step();
    }
  }

  /** A site that shares with its neighbours fetches for their rehearsal too. */
  private boolean concerns(Order.Rehearsal order) {
    Census census = pollster.census();
    return order.includes(pollster.self().site())
        || (census != null && census.self().place().sharing() == Whereabouts.Spread.NEAR);
  }

  private void step() {
    if (known.isEmpty()) {
      return;
    }
    Instant now = stage.loop().instant();
    boolean givingWay = stage.loop().nanos() - viewerHeardAt < 3 * RETELL;
    String site = pollster.self().site();
    Order.Rehearsal due =
        all().stream()
            .filter(order -> isAtHand(order) && concerns(order) && now.isBefore(order.end()))
            .min(Comparator.comparing(order -> !order.includes(site)))
            .orElse(null);
    if (current != null && !current.order.equals(due)) {
      current.stopPlaying();
      endedAt = endedAt.isAfter(now) ? now : endedAt;
      if (due != null || givingWay || now.isAfter(endedAt.plus(LINGER))) {
        finish(current);
      }
    }
    if (due != null && current == null) {
      LOG.info("rehearsal {} is on from {} to {}", due.id(), due.start(), due.end());
      current = new Performance(due, stage, swarm);
      performed.put(due.id(), current);
    }
    if (due != null && current != null) {
      endedAt = Instant.MAX;
      current.step(givingWay, due.includes(site));
    }
    alert.set(current != null && !givingWay);
  }

  private void finish(Performance last) {
    last.count(false);
    past = traffic();
    current = null;
    if (last.order.url().isEmpty()) {
      stage.delivery().purge(madeUp.urlsOf(last.order), Duration.ZERO);
    }
  }

  /** With no member outside the site, the bytes are there at once, and the report says so. */
  private CompletableFuture<Void> draw(Order.Rehearsal order, int bytes, IntConsumer got) {
    Census census = pollster.census();
    Member source = census == null ? null : census.filler.source(order.orderedAt());
    if (census == null || source == null) {
      return CompletableFuture.runAsync(() -> got.accept(bytes), stage.loop());
    }
    if (current != null) {
      current.standIn = Colleague.of(source).label();
    }
    return census.filler.draw(source.id(), bytes, got);
  }

  public void close() {
    known.clear();
    if (current != null) {
      current.stopPlaying();
    }
  }
}
