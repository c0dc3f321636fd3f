package dev.eddy.cli;

import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.client.AdminClient;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code eddy peers}. */
@Command(name = "peers", description = "List the members that a running node knows.")
final class PeersCommand extends NodeCommand {
  @Option(names = "--json", description = "Print the answer of GET /api/peers.")
  private boolean json;

  PeersCommand(Map<String, String> environment) {
    super(environment);
  }

  @Override
  void run(AdminClient node, PrintWriter out) throws IOException {
    JsonArray peers = node.list("/api/peers");
    if (json) {
      out.println(Terminal.json(peers.encode()));
    } else if (peers.isEmpty()) {
      out.println("No peers. A node finds them with --swarm-key, and --peer or --mdns.");
    } else {
      List<List<String>> rows = new ArrayList<>();
      rows.add(List.of("PEER", "SITE", "ROLE", "STATE", "ROUND TRIP", "RATE", "RECEIVED", "SENT"));
      for (int i = 0; i < peers.size(); i++) {
        rows.add(row(peers.getJsonObject(i)));
      }
      Terminal.table(rows).forEach(out::println);
      for (int i = 0; i < peers.size(); i++) {
        JsonObject peer = peers.getJsonObject(i);
        if (peer.getString("unreached") != null) {
          out.println(
              Terminal.text(
                  peer.getString("peerId") + " is not connected: " + peer.getString("unreached")));
        }
      }
    }
  }

  private static List<String> row(JsonObject peer) {
    Double roundTrip = peer.getDouble("roundTripMs");
    long rate = peer.getLong("bytesPerSecond");
    String link = peer.getBoolean("connected") ? "connected" : "not connected";
    return List.of(
        peer.getString("peerId"),
        peer.getString("site"),
        peer.getString("role"),
        peer.getBoolean("banned") ? "banned" : link,
        roundTrip == null ? "-" : String.format(Locale.ROOT, "%.1f ms", roundTrip),
        rate == 0 ? "-" : Terminal.size(rate) + "/s",
        Terminal.size(peer.getLong("received")),
        Terminal.size(peer.getLong("sent")));
  }
}
