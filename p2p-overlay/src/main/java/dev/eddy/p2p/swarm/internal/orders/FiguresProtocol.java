package dev.eddy.p2p.swarm.internal.orders;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Steward;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * {@code /eddy/figures/1.0.0}: a member's counts, as releases that know no census exchange them.
 */
public final class FiguresProtocol {
  static final String PROTOCOL = "/eddy/figures/1.0.0";

  private static final int MAX_MESSAGE_BYTES = 4096;
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  private final Loop loop;
  private final PeerTable peerTable;

  public FiguresProtocol(Loop loop, PeerTable peerTable, Supplier<Steward> steward, Host host) {
    this.loop = loop;
    this.peerTable = peerTable;
    host.handle(
        PROTOCOL,
        stream -> {
          ProtoStreams.send(
              stream, SwarmProto.Figures.newBuilder().putAllCounts(steward.get().figures()));
          stream.close();
          ProtoStreams.read(stream, 0, SwarmProto.Figures.parser(), nothing -> {}, () -> {});
        });
  }

  /** One entry for each other connected member of the site; empty if it did not answer in time. */
  public CompletableFuture<List<Map<String, Long>>> take() {
    List<CompletableFuture<Map<String, Long>>> server = new ArrayList<>();
    for (Peer peer : peerTable.all()) {
      if (peer.connected() && peerTable.inSite(peer)) {
        server.add(ask(peer));
      }
    }
    return CompletableFuture.allOf(server.toArray(CompletableFuture<?>[]::new))
        .thenApply(all -> server.stream().map(CompletableFuture::join).toList());
  }

  /** Of a connected member; empty if it does not answer in time. */
  public CompletableFuture<Map<String, Long>> ask(Peer peer) {
    Stream stream = Objects.requireNonNull(peer.connection).open(PROTOCOL);
    CompletableFuture<Map<String, Long>> answer = new CompletableFuture<>();
    Loop.Timer timer = loop.schedule(PATIENCE, stream::reset);
    ProtoStreams.read(
        stream,
        MAX_MESSAGE_BYTES,
        SwarmProto.Figures.parser(),
        figures -> answer.complete(figures.getCountsMap()),
        () -> {
          timer.cancel();
          stream.close();
          answer.complete(Map.of());
        });
    return answer;
  }
}
