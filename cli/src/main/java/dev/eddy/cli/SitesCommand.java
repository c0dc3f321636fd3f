package dev.eddy.cli;

import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.client.AdminClient;
import dev.eddy.gateway.internal.figures.Amounts;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eddy sites}. */
@Command(
    name = "sites",
    description = "Show every site's members, viewers, savings and advice, the worst first.")
final class SitesCommand extends NodeCommand {
  private static final int MAX_NAMED = 5;

  @Parameters(arity = "0..1", paramLabel = "SITE", description = "List the members of this site.")
  private @Nullable String site;

  @Option(names = "--json", description = "Print the answer of GET /api/sites.")
  private boolean json;

  SitesCommand(Map<String, String> environment) {
    super(environment);
  }

  @Override
  void run(AdminClient node, PrintWriter out) throws IOException {
    List<JsonObject> all = objects(node.list("/api/sites"));
    List<JsonObject> sites =
        all.stream().filter(row -> site == null || site.equals(row.getString("name"))).toList();
    require(
        !sites.isEmpty(),
        "no member is in that site; there are "
            + Terminal.text(
                all.stream()
                    .map(row -> row.getString("name"))
                    .sorted()
                    .collect(Collectors.joining(", "))));
    if (json) {
      out.println(Terminal.json(new JsonArray(sites).encode()));
      return;
    }
    List<List<String>> rows = new ArrayList<>();
    if (site == null) {
      rows.add(List.of("SITE", "MEMBERS", "VERSIONS", "VIEWERS", "SAVED", "UPLINK", "STALLS"));
      sites.forEach(
          row -> rows.add(row(row, members(row), versions(row.getJsonObject("versions")))));
    } else {
      rows.add(List.of("MEMBER", "ADDRESS", "VERSION", "VIEWERS", "SAVED", "UPLINK", "STALLS"));
      objects(sites.get(0).getJsonArray("nodes"))
          .forEach(row -> rows.add(row(row, row.getString("address"), row.getString("version"))));
    }
    Terminal.table(rows).forEach(out::println);
    sites.forEach(row -> notes(row).map(Terminal::text).forEach(out::println));
  }

  private static List<String> row(JsonObject row, String second, String third) {
    if (Boolean.FALSE.equals(row.getValue("reporting"))) {
      return List.of(row.getString("name"), second, third, "away", "-", "-", "-");
    }
    long recent = row.getLong("recentStalls");
    return List.of(
        row.getString("name"),
        second,
        third,
        row.getLong("viewers").toString(),
        row.getJsonObject("bytes").getLong("delivered") == 0
            ? "-"
            : Amounts.percent(row.getDouble("savings")),
        Amounts.rate(row.getDouble("uplinkBitrate")),
        row.getLong("stalls") + (recent > 0 ? " (" + recent + " in 5 min)" : ""));
  }

  private static String members(JsonObject site) {
    long members = site.getLong("members");
    return (site.getLong("reporting") < members ? site.getLong("reporting") + " of " : "")
        + members;
  }

  private static String versions(JsonObject versions) {
    return versions.stream()
        .map(one -> one.getKey() + (versions.size() > 1 ? " (" + one.getValue() + ")" : ""))
        .collect(Collectors.joining(", "));
  }

  private Stream<String> notes(JsonObject row) {
    String name = row.getString("name");
    List<JsonObject> missing = objects(row.getJsonArray("missing"));
    int named = site == null ? Math.min(MAX_NAMED, missing.size()) : missing.size();
    return Stream.of(
            objects(row.getJsonArray("advice")).stream()
                .map(
                    advice ->
                        "%s: %s; %s"
                            .formatted(
                                name, advice.getString("problem"), advice.getString("cure"))),
            missing.stream()
                .limit(named)
                .map(
                    member ->
                        "%s: %s (%s) is missing from the figures: %s"
                            .formatted(
                                name,
                                member.getString("name"),
                                member.getString("address"),
                                member.getString("why"))),
            named < missing.size()
                ? Stream.of(
                    "%s: %d more are missing; 'eddy sites %1$s' lists them"
                        .formatted(name, missing.size() - named))
                : Stream.<String>empty())
        .flatMap(lines -> lines);
  }
}
