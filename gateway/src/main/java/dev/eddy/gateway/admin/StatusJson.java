package dev.eddy.gateway.admin;

import dev.eddy.p2p.SwarmStatus;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The API's answers. The names here are a promise to scripts. */
final class StatusJson {
  private StatusJson() {}

  static JsonObject status(NodeStatus status) {
    return new JsonObject()
        .put("peerId", status.peerId())
        .put("addresses", new JsonArray(status.addresses()))
        .put("peers", status.peers())
        .put("bytes", bytes(status.bytes()))
        .put("savings", status.savings())
        .put("originFetches", new JsonObject(new LinkedHashMap<>(status.originFetches())))
        .put("originFailures", status.originFailures())
        .put(
            "cache",
            new JsonObject()
                .put("memoryBytes", status.cache().memory())
                .put("diskBytes", status.cache().disk())
                .put("damaged", status.cache().damaged())
                .put("diskProblem", status.cache().diskProblem()))
        .put("delayRowsDropped", status.delayRowsDropped());
  }

  private static JsonObject bytes(NodeStatus.Bytes bytes) {
    return new JsonObject()
        .put("delivered", bytes.delivered())
        .put("fromCache", bytes.fromCache())
        .put("fromOrigin", bytes.fromOrigin())
        .put("fromSwarm", bytes.fromSwarm())
        .put("uploaded", bytes.uploaded());
  }

  static JsonArray peers(NodeStatus status) {
    List<SwarmStatus.Peer> peers = status.swarm() == null ? List.of() : status.swarm().peers();
    return new JsonArray(peers.stream().map(StatusJson::peer).toList());
  }

  private static JsonObject peer(SwarmStatus.Peer peer) {
    return new JsonObject()
        .put("peerId", peer.id().toString())
        .put("site", peer.site())
        .put("role", peer.role().name().toLowerCase(Locale.ROOT))
        .put("connected", peer.connected())
        .put("roundTripMs", millis(peer.roundTrip()))
        .put("bytesPerSecond", Math.round(peer.bytesPerSecond()))
        .put("sent", peer.sent())
        .put("received", peer.received())
        .put("banned", peer.banned());
  }

  static JsonArray sessions(NodeStatus status) {
    return new JsonArray(status.sessions().stream().map(StatusJson::session).toList());
  }

  private static JsonObject session(SwarmStatus.Session session) {
    return new JsonObject()
        .put("session", session.id().url())
        .put("latencyMs", millis(session.latency()))
        .put("source", session.onOrigin() ? "origin" : "swarm")
        .put("fallbacks", session.fallbacks())
        .put("returns", session.returns());
  }

  private static @Nullable Double millis(@Nullable Duration duration) {
    return duration == null ? null : Math.round(duration.toNanos() / 1e3) / 1e3;
  }
}
