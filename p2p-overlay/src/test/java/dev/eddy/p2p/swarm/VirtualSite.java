package dev.eddy.p2p.swarm;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Block;
import dev.eddy.cache.ObjectKey;
import dev.eddy.p2p.Discovery;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Holdings;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.OriginScope;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Select;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.Tuning;
import dev.eddy.p2p.memory.Link;
import dev.eddy.p2p.memory.MemoryNetwork;
import dev.eddy.p2p.memory.VirtualLoop;
import dev.eddy.p2p.swarm.internal.resolve.OwnerElection;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Nodes, their links and an origin, in virtual time. */
final class VirtualSite implements AutoCloseable {
  static final String ORIGIN = "http://origin.test";
  static final Duration THRESHOLD = Duration.ofMillis(250);

  /** A node's default settings. */
  static final Tuning TUNING = new Tuning(THRESHOLD, Fallback.ADAPTIVE, Select.FASTEST);

  final VirtualLoop loop = new VirtualLoop();
  final MemoryNetwork network = new MemoryNetwork(loop);
  final List<TestNode> nodes = new ArrayList<>();

  /** The origin: how often it was asked, how it behaves, and each object's blocks. */
  int originFetches;

  Duration firstByte = Duration.ofMillis(20);
  Duration perBlock = Duration.ofMillis(10);
  Function<String, List<Block>> content = url -> blocks(url + 0, url + 1, url + 2, url + 3);
  boolean declaresLength = true;
  Holdings.Refusal refusal;

  /** The numbers of the peers that nodes added from now on trust; empty for all. */
  List<Integer> trusted = List.of();

  private final Map<String, Block> made = new HashMap<>();
  private int urls;

  List<Block> blocks(String... marks) {
    return Arrays.stream(marks)
        .map(
            mark ->
                made.computeIfAbsent(
                    mark,
                    unused ->
                        Block.adopt(
                            Unpooled.wrappedBuffer(
                                Arrays.copyOf(mark.getBytes(StandardCharsets.UTF_8), Block.SIZE)))))
        .toList();
  }

  /** Adds nodes that are told only of the first, and lets them meet. */
  VirtualSite grow(int count) {
    for (int i = 0; i < count; i++) {
      add(Role.PEER, true);
    }
    pass(1000);
    return this;
  }

  TestNode add(Role role, boolean originAccess) {
    return add(
        nodes.size(),
        role,
        originAccess,
        "here",
        ORIGIN,
        nodes.isEmpty() ? List.of() : node(0).host.addresses());
  }

  TestNode add(
      int seed,
      Role role,
      boolean originAccess,
      String site,
      String origin,
      List<Multiaddr> peers) {
    Identity identity = identity(seed);
    TestNode node =
        new TestNode(
            this,
            new SwarmSettings(
                SwarmKey.generate(),
                identity,
                List.of(),
                List.of(),
                peers,
                site,
                role,
                originAccess,
                new OriginScope(List.of(origin), List.of()),
                TUNING,
                trusted.stream().map(index -> identity(index).peerId()).collect(Collectors.toSet()),
                Discovery.DEFAULT),
            seed);
    nodes.add(node);
    return node;
  }

  private static Identity identity(int seed) {
    return Identity.fromSeed(ByteBuffer.allocate(32).putInt(seed).array());
  }

  TestNode node(int index) {
    return nodes.get(index);
  }

  String url() {
    return ORIGIN + "/" + urls++ + ".ts";
  }

  /** A new URL for which these nodes rank first, in this order. */
  String urlRanking(int... order) {
    while (true) {
      String url = url();
      OwnerElection election = new OwnerElection(ObjectKey.of(url));
      List<TestNode> ranked = new ArrayList<>(nodes);
      ranked.sort((one, other) -> election.compare(other.member, one.member));
      if (ranked
          .subList(0, order.length)
          .equals(Arrays.stream(order).mapToObj(nodes::get).toList())) {
        return url;
      }
    }
  }

  /** Changes every link of a node, both ways. */
  void links(TestNode node, Consumer<Link> change) {
    for (TestNode other : nodes) {
      change.accept(network.link(node.id, other.id));
      change.accept(network.link(other.id, node.id));
    }
  }

  void pass(long millis) {
    loop.advance(Duration.ofMillis(millis));
  }

  /** Waits until the viewer has every block, or a refusal. */
  TestFetch await(TestFetch fetch) {
    assertThat(loop.advanceUntil(() -> fetch.took != null, Duration.ofSeconds(60))).isTrue();
    if (fetch.refusal == null) {
      assertThat(fetch.body.values().stream().map(Block::cid).toList())
          .isEqualTo(content.apply(fetch.ask.key().url()).stream().map(Block::cid).toList());
    }
    return fetch;
  }

  TestFetch play(TestNode node, String url) {
    return await(node.view(url, null));
  }

  /** They all miss in the same instant. */
  List<TestFetch> playAll(List<TestNode> viewers, String url) {
    List<TestFetch> fetches = viewers.stream().map(node -> node.view(url, null)).toList();
    fetches.forEach(this::await);
    return fetches;
  }

  @Override
  public void close() {
    nodes.forEach(node -> node.overlay.close());
    nodes.forEach(node -> links(node, link -> link.silent(false).rate(1e9)));
    pass(60_000);
    nodes.forEach(node -> node.blocks.values().forEach(Block::release));
    assertThat(made.values())
        .allMatch(block -> block.bytes().refCnt() == 1, "released by the swarm");
  }
}
