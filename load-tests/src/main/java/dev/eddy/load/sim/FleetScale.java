package dev.eddy.load.sim;

import dev.eddy.cache.Cache;
import dev.eddy.gateway.BareNode;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.fleet.Fleet;
import dev.eddy.gateway.internal.fleet.Pollster;
import dev.eddy.gateway.origin.NoOrigin;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.discovery.Resolver;
import dev.eddy.p2p.discovery.Surroundings;
import dev.eddy.p2p.discovery.Upkeep;
import dev.eddy.p2p.internal.Whereabouts;
import dev.eddy.p2p.memory.Link;
import dev.eddy.p2p.memory.MemoryNetwork;
import dev.eddy.p2p.memory.VirtualLoop;
import dev.eddy.p2p.swarm.Overlay;
import dev.eddy.p2p.swarm.internal.census.Census;
import io.netty.util.concurrent.ImmediateEventExecutor;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * What the fleet's figures cost in one large swarm, in virtual time: {@code load-tests/fleet.sh}.
 * No video is played. Each member gives the time as its count of bytes, which shows how old a
 * figure is.
 */
final class FleetScale {
  private static final Duration JOINING = Duration.ofSeconds(10);
  private static final Duration SETTLING = Duration.ofSeconds(20);
  private static final Duration WATCHED = Duration.ofMinutes(1);

  /** As a dashboard asks. */
  private static final Duration BETWEEN_QUESTIONS = Duration.ofSeconds(4);

  private static final int DASHBOARDS = 3;

  private record Seat(Overlay overlay, Fleet fleet) {}

  private final VirtualLoop loop = new VirtualLoop();
  private final SplittableRandom random = new SplittableRandom(1);
  private final Surroundings surroundings =
      new Surroundings(Resolver.SYSTEM, loop, new SignatureCache(), Upkeep.LIGHT);
  private final SwarmKey key = SwarmKey.generate();
  private final Map<PeerId, String> sites = new HashMap<>();
  private final MemoryNetwork network =
      MemoryNetwork.sharing(
          loop,
          (from, to) ->
              new Link(loop)
                  .delay(
                      Duration.ofMillis(Objects.equals(sites.get(from), sites.get(to)) ? 1 : 40)));
  private final List<Seat> seats = new ArrayList<>();
  private final IntSummaryStatistics heard = new IntSummaryStatistics();
  private long oldest;

  public static void main(String[] words) throws StartException, IOException {
    if (words.length != 2 || !Stream.of(words).allMatch(word -> word.matches("[1-9]\\d{0,4}"))) {
      System.err.println("Usage: load-tests/fleet.sh NODES SITES");
      System.exit(2);
    }
    new FleetScale().run(Integer.parseInt(words[0]), Integer.parseInt(words[1]));
  }

  private void run(int nodes, int siteCount) throws StartException, IOException {
    for (int number = 0; number < nodes; number++) {
      join("node" + number, "site" + number % siteCount);
      loop.advance(JOINING.dividedBy(nodes));
    }
    loop.advance(SETTLING);
    for (int i = 0; i < DASHBOARDS; i++) {
      Seat asker = seats.get(random.nextInt(nodes));
      loop.schedule(Duration.ofSeconds(i), () -> watch(asker));
    }
    loop.advance(WATCHED);
    Map<Boolean, LongSummaryStatistics> messages =
        seats.stream()
            .map(seat -> seat.overlay.census())
            .collect(
                Collectors.partitioningBy(
                    Census::isHead, Collectors.summarizingLong(Census::messages)));
    int[] connections =
        seats.stream().skip(1).mapToInt(seat -> seat.overlay.status().members()).sorted().toArray();
    long[] ordinary =
        seats.stream()
            .skip(1)
            .map(seat -> seat.overlay.census())
            .filter(census -> !census.isHead())
            .mapToLong(Census::messages)
            .sorted()
            .toArray();
    System.out.printf(
        Locale.ROOT,
        """
        Simulated: %d nodes in %d sites, with %d dashboards open for a minute.
        answers: %d, each of %d to %d members
        the oldest figure in any answer: %.1f s
        messages of an ordinary member: median %d; of a head, at most %d
        connections of a member, but for the one that all join by: median %d, at most %d
        """,
        nodes,
        siteCount,
        DASHBOARDS,
        heard.getCount(),
        heard.getMin(),
        heard.getMax(),
        oldest / 1000.0,
        ordinary.length == 0 ? 0 : ordinary[ordinary.length / 2],
        Objects.requireNonNull(messages.get(true)).getMax(),
        nodes == 1 ? 0 : connections[connections.length / 2],
        IntStream.of(connections).max().orElse(0));
  }

  private void join(String name, String site) throws StartException, IOException {
    byte[] secret = new byte[32];
    random.nextBytes(secret);
    Identity identity = Identity.fromSeed(secret);
    sites.put(identity.peerId(), site);
    Settings settings =
        Settings.of("origin", SimulatedOrigin.URL, "swarm-key", "unread.key", "site", site)
            .with(
                "peer",
                seats.stream()
                    .limit(1)
                    .map(first -> first.overlay.status().addresses().get(0).toString())
                    .toArray(String[]::new));
    BareNode node =
        new BareNode(
            settings,
            loop,
            Cache.open(1 << 20, Path.of("unwritten"), 0, ImmediateEventExecutor.INSTANCE),
            new NoOrigin(loop),
            delay -> {});
    Overlay overlay =
        node.join(
            key,
            identity,
            its ->
                Overlay.on(
                    network.host(identity.peerId()),
                    loop,
                    random.split(),
                    its,
                    node.delivery().holdings(),
                    delay -> {},
                    surroundings));
    overlay.roaming().moveTo(new Whereabouts(site, Whereabouts.Spread.INSIDE, true, ""));
    Pollster pollster =
        new Pollster(
            loop,
            loop,
            () -> new Colleague(identity.peerId(), name, "", "", site, Role.PEER, false, true));
    pollster.joined(overlay.census());
    seats.add(
        new Seat(
            overlay,
            new Fleet(
                pollster,
                () -> new Counts(Map.of(Figures.DELIVERED.key(), 1 + loop.nanos() / 1_000_000)),
                Map::of)));
  }

  private void watch(Seat asker) {
    asker
        .fleet
        .sites()
        .thenAccept(
            rows -> {
              long[] times =
                  rows.stream()
                      .flatMap(site -> ((JsonObject) site).getJsonArray("nodes").stream())
                      .map(JsonObject.class::cast)
                      .filter(member -> member.getBoolean("reporting"))
                      .mapToLong(member -> member.getJsonObject("bytes").getLong("delivered"))
                      .toArray();
              heard.accept(times.length);
              oldest =
                  Math.max(
                      oldest, loop.nanos() / 1_000_000 - LongStream.of(times).min().orElseThrow());
              loop.schedule(BETWEEN_QUESTIONS, () -> watch(asker));
            });
  }
}
