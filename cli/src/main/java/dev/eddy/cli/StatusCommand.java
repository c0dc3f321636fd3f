package dev.eddy.cli;

import static dev.eddy.cli.internal.terminal.Terminal.count;

import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.client.AdminClient;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code eddy status}. */
@Command(name = "status", description = "Show what a running node has delivered and saved.")
final class StatusCommand extends NodeCommand {
  @Option(names = "--json", description = "Print the answer of GET /api/status.")
  private boolean json;

  StatusCommand(Map<String, String> environment) {
    super(environment);
  }

  @Override
  void run(AdminClient node, PrintWriter out) throws IOException {
    JsonObject status = node.object("/api/status");
    if (!status.containsKey("peerId")) {
      throw new IOException("that is not an admin port of Eddy: check --admin");
    }
    if (json) {
      out.println(Terminal.json(status.encode()));
      return;
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("node", status.getString("peerId") + ", up " + uptime(status)));
    rows.add(List.of("origin", status.getString("origin", "")));
    rows.add(List.of("players", status.getString("playerUrl", "")));
    addSwarm(status, rows);
    rows.add(List.of("saved", saved(status)));
    if (status.getBoolean("swarm", false)) {
      JsonObject site = node.object("/api/site");
      String reporting = "; %d of %d members report";
      rows.add(
          List.of(
              "site saved",
              saved(site)
                  + reporting.formatted(site.getLong("reporting"), site.getLong("members"))));
    }
    addTraffic(status, rows);
    for (Object each : status.getJsonArray("advice", new JsonArray())) {
      if (each instanceof JsonObject advice) {
        rows.add(List.of("advice", advice.getString("problem") + "; " + advice.getString("cure")));
      }
    }
    Terminal.table(rows).forEach(out::println);
  }

  private static void addSwarm(JsonObject status, List<List<String>> rows) {
    if (!status.getBoolean("swarm", false)) {
      rows.add(List.of("swarm", "off; --swarm-key turns it on"));
      return;
    }
    String place = status.getString("role") + " in site " + status.getString("site");
    rows.add(
        List.of("swarm", place + ", " + count(status.getLong("peers"), "peer") + " connected"));
    status.getJsonArray("addresses", new JsonArray()).forEach(a -> rows.add(List.of("", "" + a)));
    String threshold =
        BigDecimal.valueOf(status.getDouble("thresholdMs")).stripTrailingZeros().toPlainString();
    rows.add(
        List.of("threshold", threshold + " ms, " + count(status.getLong("fallbacks"), "fallback")));
  }

  private static void addTraffic(JsonObject status, List<List<String>> rows) {
    JsonObject bytes = status.getJsonObject("bytes");
    JsonObject cache = status.getJsonObject("cache");
    if (status.getValue("bySource") instanceof JsonObject sources) {
      rows.add(
          List.of(
              "viewers got",
              "%s by the cache, %s by the swarm, %s by the origin"
                  .formatted(
                      size(sources, "cache"), size(sources, "swarm"), size(sources, "origin"))));
    }
    rows.add(List.of("from cache", size(bytes, "fromCache")));
    rows.add(List.of("from swarm", size(bytes, "fromSwarm")));
    rows.add(List.of("from origin", size(bytes, "fromOrigin") + reasons(status)));
    rows.add(List.of("uploaded", size(bytes, "uploaded")));
    rows.add(
        List.of(
            "cached",
            size(cache, "memoryBytes") + " in memory, " + size(cache, "diskBytes") + " on disk"));
    if (cache.getValue("diskProblem") instanceof String problem) {
      rows.add(List.of("disk problem", problem));
    }
    if (status.getLong("originFailures") > 0) {
      rows.add(List.of("origin failures", status.getLong("originFailures").toString()));
    }
  }

  private static String saved(JsonObject report) {
    JsonObject bytes = report.getJsonObject("bytes");
    if (bytes.getLong("delivered") == 0) {
      return "nothing delivered yet";
    }
    double percent = 100 * report.getDouble("savings");
    return String.format(Locale.ROOT, "%.1f%% of %s delivered", percent, size(bytes, "delivered"));
  }

  private static String reasons(JsonObject status) {
    JsonObject fetches = status.getJsonObject("originFetches");
    String reasons =
        fetches.fieldNames().stream()
            .filter(reason -> fetches.getLong(reason) > 0)
            .map(reason -> reason + " " + fetches.getLong(reason))
            .collect(Collectors.joining(", "));
    return reasons.isEmpty() ? "" : "; fetches: " + reasons;
  }

  private static String uptime(JsonObject status) {
    Duration up = Duration.ofSeconds(status.getLong("uptimeSeconds", 0L));
    return up.toHours() > 0
        ? "%dd %dh %dm".formatted(up.toDays(), up.toHoursPart(), up.toMinutesPart())
        : "%dm %ds".formatted(up.toMinutes(), up.toSecondsPart());
  }

  private static String size(JsonObject sizes, String name) {
    return Terminal.size(sizes.getLong(name));
  }
}
