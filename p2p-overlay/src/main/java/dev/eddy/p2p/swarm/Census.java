package dev.eddy.p2p.swarm;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** {@code /eddy/figures/1.0.0}: asks the members of the site for their counts. */
final class Census {
  static final String PROTOCOL = "/eddy/figures/1.0.0";

  private static final int MAX_MESSAGE_BYTES = 4096;
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  private final Node node;

  Census(Node node, Host host) {
    this.node = node;
    host.handle(
        PROTOCOL,
        stream -> {
          Messages.send(
              stream, SwarmProto.Figures.newBuilder().putAllCounts(node.steward.figures()));
          stream.close();
          Messages.read(stream, 0, SwarmProto.Figures.parser(), nothing -> {}, () -> {});
        });
  }

  /** One entry for each other connected member of the site; empty if it did not answer in time. */
  CompletableFuture<List<Map<String, Long>>> take() {
    List<CompletableFuture<Map<String, Long>>> answers = new ArrayList<>();
    for (Peer peer : node.roster.all()) {
      if (peer.connection != null && peer.connected() && node.roster.inSite(peer)) {
        answers.add(ask(peer.connection.open(PROTOCOL)));
      }
    }
    return CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
        .thenApply(all -> answers.stream().map(CompletableFuture::join).toList());
  }

  private CompletableFuture<Map<String, Long>> ask(Stream stream) {
    CompletableFuture<Map<String, Long>> answer = new CompletableFuture<>();
    Loop.Timer timer = node.loop.schedule(PATIENCE, stream::reset);
    Messages.read(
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
