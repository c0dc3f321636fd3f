package dev.eddy.gateway.admin;

import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.p2p.SwarmStatus;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The API's answers. The names here are a promise to scripts. */
final class StatusJson {
  private StatusJson() {}

  static JsonObject status(NodeStatus status) {
    return new JsonObject()
        .put("peerId", status.peerId())
        .put("origin", status.settings().get(Flags.ORIGIN))
        .put("playerUrl", status.playerUrl())
        .put("site", status.place().site())
        .put("sharing", status.place().label())
        .put("role", SettingsJson.word(status.settings().get(Flags.ROLE)))
        .put("swarm", status.swarm() != null)
        .put("uptimeSeconds", status.uptime().toSeconds())
        .put("thresholdMs", millis(status.threshold()))
        .put("fallbacks", status.fallbacks())
        .put("addresses", new JsonArray(status.addresses()))
        .put("peers", status.peers())
        .put("browserPeers", status.settings().get(Flags.BROWSER_PEERS))
        .put(
            "bytes",
            bytes(status.bytes())
                .put("toBrowsers", status.audience().toBrowsers())
                .put("betweenBrowsers", status.audience().betweenBrowsers()))
        .put("savings", status.savings())
        .put("pages", pages(status.audience().pages()))
        .put("originFetches", new JsonObject(new LinkedHashMap<>(status.originFetches())))
        .put("advice", advice(status.advice()))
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

  private static JsonObject pages(PageFigures pages) {
    return new JsonObject()
        .put("present", pages.present())
        .put("sharing", pages.sharing())
        .put("refused", pages.total(PageFigures.Group.REFUSED))
        .put("refusals", counts(pages, PageFigures.Group.REFUSED))
        .put(
            "links",
            counts(pages, PageFigures.Group.LINKS)
                .put("failed", pages.total(PageFigures.Group.FAILED))
                .put("failures", counts(pages, PageFigures.Group.FAILED))
                .put("drops", counts(pages, PageFigures.Group.DROPPED)))
        .put("segments", counts(pages, PageFigures.Group.SEGMENTS))
        .put("bytes", counts(pages, PageFigures.Group.BYTES))
        .put("savings", pages.savings());
  }

  private static JsonObject counts(PageFigures pages, PageFigures.Group group) {
    JsonObject counts = new JsonObject();
    PageFigures.Count.of(group).forEach(count -> counts.put(count.label, pages.get(count)));
    return counts;
  }

  private static JsonArray advice(Map<String, String> cures) {
    JsonArray list = new JsonArray();
    cures.forEach((problem, cure) -> list.add(JsonObject.of("problem", problem, "cure", cure)));
    return list;
  }

  static JsonObject site(SiteTotals site) {
    return new JsonObject()
        .put("name", site.name())
        .put("members", site.members())
        .put("reporting", site.reporting())
        .put("bytes", bytes(site.bytes()))
        .put("savings", site.bytes().savings())
        .put("originFetches", new JsonObject(new LinkedHashMap<>(site.originFetches())));
  }

  static JsonArray history(List<History.Sample> samples) {
    return new JsonArray(samples.stream().map(StatusJson::sample).toList());
  }

  private static JsonObject sample(History.Sample sample) {
    return new JsonObject()
        .put("at", sample.at())
        .put("bytes", bytes(sample.bytes()))
        .put("latencyMs", millis(sample.latency()))
        .put("thresholdMs", millis(sample.threshold()))
        .put("fallbacks", sample.fallbacks());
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
