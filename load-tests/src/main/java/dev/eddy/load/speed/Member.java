package dev.eddy.load.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.core.json.JsonObject;
import java.util.stream.Stream;

/** A node in a swarm, free to run on any core. */
record Member(EddyNode node) {
  static Member start(Lab lab, Stock stock, String swarmKey, String... flags) throws Exception {
    String[] all =
        Stream.concat(Stream.of("--swarm-key", swarmKey), Stream.of(flags)).toArray(String[]::new);
    return new Member(
        EddyNode.start(lab, Lab.Core.ANY, stock.origin().url(), lab.folder("eddy"), all));
  }

  Child child() {
    return node.child();
  }

  int peers() throws Exception {
    return status().getInteger("peers");
  }

  long bytesFromSwarm() throws Exception {
    return status().getJsonObject("bytes").getLong("fromSwarm");
  }

  private JsonObject status() throws Exception {
    try (Line line = new Line(new Server(child(), node.adminUrl()), null)) {
      return new JsonObject(new String(line.get("/api/status").body(), UTF_8));
    }
  }
}
