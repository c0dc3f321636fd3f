package dev.eddy.cli;

import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.client.AdminClient;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.p2p.Order;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code eddy purge}. */
@Command(name = "purge", description = "Remove what is cached under a path, on every member.")
final class PurgeCommand extends NodeCommand {
  @Parameters(paramLabel = "PREFIX", description = "The start of the paths, such as /vod/film/.")
  private String prefix = "";

  @Mixin private OperatorOption operator = new OperatorOption();

  PurgeCommand(Map<String, String> environment) {
    super(environment);
  }

  @Override
  void run(AdminClient node, PrintWriter out) throws IOException {
    JsonObject done =
        operator.isGiven()
            ? sign(node)
            : node.send("POST", "/api/purge", JsonObject.of("prefix", prefix)).body();
    out.printf(
        "Removed %s under %s from this node, and told %s.%n",
        Terminal.count(done.getLong("removed"), "object"),
        Terminal.text(done.getString("prefix")),
        Terminal.count(done.getLong("members"), "other member"));
  }

  private JsonObject sign(AdminClient node) throws IOException {
    String origin = node.object("/api/status").getString("origin");
    String path;
    try {
      path = new Routes(origin, null, List.of()).prefixFor(prefix);
    } catch (IllegalArgumentException e) {
      throw new SettingsException(String.valueOf(e.getMessage()));
    }
    return operator.send(node, status -> new Order.Purge(origin, path)).put("prefix", path);
  }
}
