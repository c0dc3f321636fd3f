package dev.eddy.cli;

import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.client.AdminClient;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code eddy history}. */
@Command(
    name = "history",
    description =
        "Report savings and viewers over a span of time, for a node, its site or all sites.")
final class HistoryCommand extends NodeCommand {
  @Option(names = "--last", paramLabel = "DURATION", description = "The span's length. Default: 1d")
  private @Nullable String last;

  @Option(
      names = "--from",
      paramLabel = "TIME",
      description = "Its start instead: 2026-03-01 (UTC), or 2026-03-01T09:30+01:00.")
  private @Nullable String from;

  @Option(names = "--to", paramLabel = "TIME", description = "Its end. Default: now")
  private @Nullable String to;

  @Option(names = "--site", description = "Report on the whole site.")
  private boolean site;

  @Option(
      names = "--all-sites",
      description = "Report on the whole swarm, with a section for each site.")
  private boolean allSites;

  @Option(names = "--currency", paramLabel = "NAME", description = "The price's, such as EUR.")
  private @Nullable String currency;

  @Option(names = "--price-per-tb", paramLabel = "AMOUNT", description = "Adds the money saved.")
  private @Nullable String price;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Also write one HTML page, with plots.")
  private @Nullable Path file;

  HistoryCommand(Map<String, String> environment) {
    super(environment);
  }

  @Override
  void run(AdminClient node, PrintWriter out) throws IOException {
    require(!(site && allSites), "give --site or --all-sites, not both");
    JsonObject report =
        node.object(
            "/api/report?scope="
                + (allSites ? "sites" : site ? "site" : "node")
                + parameter("zone", ZoneId.systemDefault().getId())
                + parameter("currency", currency)
                + parameter("last", last)
                + parameter("from", from)
                + parameter("to", to)
                + parameter("pricePerTb", price));
    report.getString("text").lines().map(Terminal::text).forEach(out::println);
    if (file != null) {
      write(file, report.getString("html"));
    }
  }
}
