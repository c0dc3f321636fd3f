package dev.eddy.gateway.admin;

import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.figures.Release;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmStatus;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The API's answers. The names here are a promise to scripts. */
final class StatusJson {
  private StatusJson() {}

  static JsonObject status(NodeStatus status) {
    JsonObject json =
        new JsonObject()
            .put("peerId", status.peerId())
            .put("name", status.settings().get(Flags.NAME))
            .put("version", Release.VERSION)
            .put("origin", status.settings().get(Flags.ORIGIN))
            .put("playerUrl", status.playerUrl())
            .put("site", status.place().site())
            .put("sharing", status.place().label())
            .put("role", SettingsJson.word(status.settings().get(Flags.ROLE)))
            .put("swarm", status.swarm() != null)
            .put("uptimeSeconds", status.uptime().toSeconds())
            .put("thresholdMs", millis(status.threshold()))
            .put("addresses", new JsonArray(status.addresses()))
            .put("peers", status.peers())
            .put("browserPeers", status.settings().get(Flags.BROWSER_PEERS))
            .put("advice", advice(status))
            .mergeIn(Figures.json(Figures.read(status, Figures.SUMMED), Figures.SUMMED));
    json.getJsonObject("cache")
        .put("memoryBytes", status.cache().memory())
        .put("diskBytes", status.cache().disk())
        .put("diskProblem", status.cache().diskProblem());
    return json;
  }

  private static JsonArray advice(NodeStatus status) {
    JsonArray list = new JsonArray();
    status
        .advice()
        .forEach(
            (problem, cure) -> {
              Duration age = status.details().adviceAges().get(problem);
              list.add(
                  JsonObject.of(
                      "problem",
                      problem,
                      "cure",
                      cure,
                      "ageSeconds",
                      age == null ? null : age.toSeconds()));
            });
    return list;
  }

  static JsonObject site(SiteTotals site) {
    return new JsonObject()
        .put("name", site.name())
        .put("members", site.members())
        .put("reporting", site.reporting())
        .mergeIn(Figures.json(site.counts(), Figures.SUMMED));
  }

  static JsonArray history(List<History.Sample> samples) {
    return new JsonArray(samples.stream().map(StatusJson::sample).toList());
  }

  private static JsonObject sample(History.Sample sample) {
    JsonObject figures = Figures.json(sample.counts(), Figures.OVER_TIME);
    return new JsonObject()
        .put("at", sample.at())
        .put("bytes", figures.getValue("bytes"))
        .put("bySource", figures.getValue("bySource"))
        .put("latencyMs", millis(sample.latency()))
        .put("thresholdMs", millis(sample.threshold()))
        .put("fallbacks", sample.fallbacks());
  }

  /** With {@code away}, those that have lately said goodbye are listed too. */
  static JsonArray peers(NodeStatus status, List<Colleague> roster, boolean away) {
    Map<PeerId, Colleague> known = new HashMap<>();
    roster.forEach(member -> known.put(member.id(), member));
    List<SwarmStatus.Peer> peers =
        new ArrayList<>(status.swarm() == null ? List.of() : status.swarm().peers());
    roster.stream()
        .filter(member -> away && member.left())
        .forEach(
            member ->
                peers.add(
                    new SwarmStatus.Peer(
                        member.id(),
                        member.site(),
                        member.role(),
                        false,
                        null,
                        0,
                        0,
                        0,
                        false,
                        false,
                        "it has been stopped")));
    return new JsonArray(peers.stream().map(peer -> peer(peer, known.get(peer.id()))).toList());
  }

  private static JsonObject peer(SwarmStatus.Peer peer, @Nullable Colleague member) {
    return (member == null ? JsonObject.of("peerId", peer.id().toString()) : member.json())
        .put("site", peer.site())
        .put("role", SettingsJson.word(peer.role()))
        .put("connected", peer.connected())
        .put("unreached", peer.unreached().isEmpty() ? null : peer.unreached())
        .put("roundTripMs", millis(peer.roundTrip()))
        .put("bytesPerSecond", Math.round(peer.bytesPerSecond()))
        .put("sent", peer.sent())
        .put("received", peer.received())
        .put("banned", peer.banned());
  }

  static JsonArray viewers(NodeStatus status) {
    return new JsonArray(status.audience().streams().stream().map(StatusJson::stream).toList());
  }

  private static JsonObject stream(ViewerTable.StreamFigures stream) {
    Experience had = stream.experience();
    JsonObject known = new JsonObject();
    stream.known().forEach((basis, count) -> known.put(SettingsJson.word(basis), count));
    return new JsonObject()
        .put("stream", stream.stream())
        .put("viewers", stream.viewers())
        .put("bitrate", ifKnown(had.bitrate()))
        .put("stalls", had.stalls())
        .put("startUpMs", ifKnown(had.startUpMs()))
        .put("behindLiveSeconds", ifKnown(had.behindLive()))
        .put("bufferSeconds", ifKnown(had.buffer()))
        .put("knownBy", known);
  }

  private static @Nullable Double ifKnown(double figure) {
    return figure > 0 ? Math.round(figure * 10) / 10.0 : null;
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
