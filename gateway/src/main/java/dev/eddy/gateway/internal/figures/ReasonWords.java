package dev.eddy.gateway.internal.figures;

import dev.eddy.p2p.OriginReason;
import io.vertx.core.json.JsonObject;
import java.util.Arrays;

/**
 * Why the origin was asked, for people. Backticks mark what is typed.
 *
 * @param cure empty if nothing is wrong
 */
public record ReasonWords(String brief, String words, String cure) {
  /** A label of a later release stands for itself. */
  public static ReasonWords of(String label) {
    return Arrays.stream(OriginReason.values())
        .filter(reason -> reason.label().equals(label))
        .findAny()
        .map(ReasonWords::of)
        .orElse(new ReasonWords(label, label, ""));
  }

  public static ReasonWords of(OriginReason reason) {
    return switch (reason) {
      case OWNER -> new ReasonWords("for the site", "To fetch the site’s one copy", "");
      case PLAYLIST ->
          new ReasonWords("a playlist", "A playlist, for one node or for its site", "");
      case NO_PEERS ->
          new ReasonWords(
              "no peers",
              "No member that may fetch it for the site could be asked",
              "Give every member the same `--origin`, `--allow-host`, key and `--site`, and check `--peer` and that the peers’ port is open.");
      case LATENCY ->
          new ReasonWords(
              "slow peers",
              "Peers were slower than the threshold",
              "Raise the threshold, or set fallback to `if-faster`. For a value, run `eddy delays report`.");
      case DEADLINE ->
          new ReasonWords(
              "running late",
              "Through peers, the segment would have come too late",
              "Raise the peers’ upload limit, add a seeder on a good link, or set a max bitrate.");
      case PEER_FAILED ->
          new ReasonWords(
              "peer failed",
              "The peer that was to fetch it failed, and so did its backup",
              "If it keeps rising, give the machines that stay on `--role seeder`.");
      case UNTRUSTED ->
          new ReasonWords(
              "not trusted",
              "What peers offered could not be trusted",
              "Look for banned peers, and give every node the same `--trust-peer` list.");
      case PRIVATE ->
          new ReasonWords(
              "private",
              "The response was for one viewer, and may not be shared",
              "Keys and licences are rightly private. If segments are, `eddy doctor URL` says why.");
      case SWARM_OFF ->
          new ReasonWords(
              "no swarm",
              "The node has no swarm to ask",
              "Run `eddy keygen swarm FILE`, and give each node that file as `--swarm-key`.");
    };
  }

  /** By label, for the dashboard. */
  public static JsonObject json() {
    JsonObject all = new JsonObject();
    for (OriginReason reason : OriginReason.values()) {
      ReasonWords its = of(reason);
      all.put(
          reason.label(), JsonObject.of("brief", its.brief, "words", its.words, "cure", its.cure));
    }
    return all;
  }
}
