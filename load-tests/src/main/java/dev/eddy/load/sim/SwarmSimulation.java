package dev.eddy.load.sim;

import dev.eddy.gateway.StartException;
import dev.eddy.gateway.pins.PinStatus;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.load.report.Mode;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.report.Run;
import dev.eddy.load.scenario.Event;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One swarm's share of a run: its nodes, viewers and events, on a loop and a thread of its own. */
final class SwarmSimulation {
  /** All of a swarm's first nodes have started this long after the first. */
  private static final Duration JOINING = Duration.ofSeconds(1);

  private static final Duration SETTLING = Duration.ofSeconds(5);

  /** After the run's end, the time that segments under way get, so that they count both ways. */
  private static final Duration GRACE = Duration.ofSeconds(5);

  private static final Duration PIN_LOOK = Duration.ofMillis(100);
  private static final Duration SAMPLE = Duration.ofSeconds(1);

  /**
   * What it came to.
   *
   * @param progress the bytes that nodes had of a download at each second
   */
  record Result(
      List<Consumer<Recorder>> records,
      Duration duration,
      long originBytes,
      long playlistBytes,
      List<Long> progress,
      int finished) {}

  private final SimulationContext context;
  private final Work work;
  private final List<Work.Seat> seats;
  private final Path folder;
  private final Map<Integer, Uplink> uplinks = new TreeMap<>();
  private final Map<Integer, Identity> identities = new HashMap<>();
  private final Map<Integer, SimulatedNode> running = new TreeMap<>();
  private final Map<Integer, SimulatedNode> sharedCaches = new TreeMap<>();
  private final List<Long> progress = new ArrayList<>();
  private List<Multiaddr> bootstrap = List.of();
  private int watching;
  private boolean over;

  /** The seats are numbered without a gap. Nodes that pin write under the folder. */
  SwarmSimulation(Work work, Run.Way way, List<Work.Seat> seats, Path folder) {
    this.context = new SimulationContext(work, way, seats.get(0).number());
    this.work = work;
    this.seats = seats;
    this.folder = folder;
  }

  Result run() {
    for (int i = 0; i < seats.size(); i++) {
      prepare(seats.get(i), JOINING.multipliedBy(i).dividedBy(seats.size()));
    }
    context.loop.advance(SETTLING);
    if (context.way.mode() == Mode.SWARM) {
      seats.stream().filter(seat -> seat.group().holds()).forEach(this::fill);
    }
    begin();
    context.loop.advanceUntil(() -> watching == 0, work.scenario().duration().plus(GRACE));
    Duration duration = Duration.ofNanos(context.now());
    progress.add(held());
    running.values().forEach(SimulatedNode::kill);
    sharedCaches.values().forEach(SimulatedNode::kill);
    Result result =
        new Result(
            List.copyOf(context.records),
            duration,
            uplinks.values().stream().mapToLong(Uplink::mediaBytes).sum(),
            uplinks.values().stream().mapToLong(Uplink::playlistBytes).sum(),
            List.copyOf(progress),
            context.finished);
    drain();
    return result;
  }

  private void prepare(Work.Seat seat, Duration startAfter) {
    Mode mode = context.way.mode();
    uplinks.computeIfAbsent(
        seat.site(), site -> new Uplink(context.loop, context.pages, mode == Mode.SWARM));
    if (mode == Mode.SWARM) {
      byte[] secret = new byte[32];
      context.random.nextBytes(secret);
      Identity identity = Identity.fromSeed(secret);
      identities.put(seat.number(), identity);
      context.network.register(seat.number(), identity.peerId());
    } else if (mode == Mode.SHARED_CACHE) {
      sharedCaches.computeIfAbsent(seat.site(), site -> newNode(seat, Uplink.LastHop.none()));
    }
    if (!seat.late()) {
      context.loop.schedule(startAfter, () -> start(seat));
    }
  }

  private SimulatedNode newNode(Work.Seat seat, Uplink.LastHop hop) {
    try {
      return new SimulatedNode(
          context,
          seat,
          uplink(seat).from(hop),
          bootstrap,
          folder.resolve("node-" + seat.number()));
    } catch (IOException e) {
      throw new UncheckedIOException("cannot write a simulated node's pins: " + e.getMessage(), e);
    } catch (StartException e) {
      throw new SettingsException(String.valueOf(e.getMessage()));
    }
  }

  private void start(Work.Seat seat) {
    Mode mode = context.way.mode();
    if (mode == Mode.DIRECT || mode == Mode.SHARED_CACHE || !reaches(seat) || over) {
      return;
    }
    SimulatedNode node = newNode(seat, context.network.lastHop(seat.number()));
    running.put(seat.number(), node);
    Identity identity = identities.get(seat.number());
    if (identity != null) {
      List<Multiaddr> addresses = node.join(identity);
      bootstrap = bootstrap.isEmpty() ? addresses : bootstrap;
    }
    if (context.started()) {
      node.begin();
    }
  }

  private boolean reaches(Work.Seat seat) {
    return context.way.mode() == Mode.SWARM || seat.group().uplink();
  }

  /** What holders take from the origin counts against the savings. */
  private void fill(Work.Seat holder) {
    CompletableFuture<Void> full = new CompletableFuture<>();
    Objects.requireNonNull(running.get(holder.number()))
        .fill(work.library().segments().iterator(), () -> full.complete(null));
    context.loop.advanceUntil(full::isDone, Scenario.LONGEST);
  }

  private Uplink uplink(Work.Seat seat) {
    return Objects.requireNonNull(uplinks.get(seat.site()));
  }

  private void begin() {
    context.start();
    seats.forEach(seat -> context.network.shape(seat.number(), seat.group().access()));
    uplinks.values().forEach(uplink -> uplink.open(work.scenario().origin()));
    if (work.byContact() && context.way.mode() == Mode.SWARM) {
      for (Work.Seat one : seats) {
        seats.stream()
            .filter(other -> other.number() > one.number())
            .forEach(other -> context.network.part(one.number(), other.number()));
      }
    }
    running.values().forEach(SimulatedNode::begin);
    // Viewers first: one leaves before its node dies.
    work.viewers().stream()
        .filter(visit -> isHere(visit.node()) && reaches(work.nodes().get(visit.node())))
        .forEach(this::expect);
    work.events().forEach(this::plan);
    sample();
  }

  private boolean isHere(int node) {
    return node >= seats.get(0).number() && node < seats.get(0).number() + seats.size();
  }

  private void plan(Event event) {
    boolean swarm = context.way.mode() == Mode.SWARM;
    if (event instanceof Event.Start start && isHere(start.node())) {
      context.at(event.at(), () -> start(work.nodes().get(start.node())));
    } else if (event instanceof Event.Kill kill && isHere(kill.node())) {
      context.at(
          event.at(),
          () -> Optional.ofNullable(running.remove(kill.node())).ifPresent(SimulatedNode::kill));
    } else if (event instanceof Event.Reshape change && isHere(change.node())) {
      context.at(event.at(), () -> context.network.shape(change.node(), change.access()));
    } else if (swarm && event instanceof Event.Meet meet && isHere(meet.a())) {
      context.at(event.at(), () -> context.network.meet(meet.a(), meet.b()));
    } else if (swarm && event instanceof Event.Part part && isHere(part.a())) {
      context.at(event.at(), () -> context.network.part(part.a(), part.b()));
    }
  }

  private void expect(Work.Visit visit) {
    watching++;
    ViewerEndpoint server =
        (path, headers, reader) ->
            server(work.nodes().get(visit.node())).get(path, headers, reader);
    SimulatedViewer viewer = new SimulatedViewer(context, visit, server, () -> watching--);
    context.at(visit.start(), () -> admit(visit, viewer));
    boolean toTheEnd = visit.leave().equals(work.scenario().duration());
    context.at(toTheEnd ? visit.leave().plus(GRACE) : visit.leave(), viewer::done);
  }

  /** A viewer at a node that pins waits until the title is there. */
  private void admit(Work.Visit visit, SimulatedViewer viewer) {
    SimulatedNode node = running.get(visit.node());
    PinStatus pin = node == null ? null : node.pinned();
    if (pin == null
        || pin.state() == PinStatus.State.COMPLETE
        || context.now() >= visit.leave().toNanos()) {
      viewer.start();
    } else {
      context.loop.schedule(PIN_LOOK, () -> admit(visit, viewer));
    }
  }

  private ViewerEndpoint server(Work.Seat seat) {
    SimulatedNode node = running.get(seat.number());
    if (node != null) {
      return node.server();
    }
    Uplink.LastHop hop = context.network.lastHop(seat.number());
    SimulatedNode shared = sharedCaches.get(seat.site());
    return shared != null
        ? shared.server().behind(hop, context.loop)
        : ViewerEndpoint.of(uplink(seat).from(hop));
  }

  private void sample() {
    progress.add(held());
    context.loop.schedule(SAMPLE, this::sample);
  }

  private long held() {
    List<PinStatus> pins =
        running.values().stream().map(SimulatedNode::pinned).filter(Objects::nonNull).toList();
    return pins.isEmpty() ? context.done : pins.stream().mapToLong(PinStatus::bytesHeld).sum();
  }

  /** Lets what is under way arrive, so that its buffers are released. */
  private void drain() {
    running.clear();
    if (context.way.mode() == Mode.SWARM) {
      seats.forEach(seat -> context.network.shape(seat.number(), SimulatedNetwork.CLEAR));
    }
    over = true;
    context.loop.advance(SETTLING);
  }
}
