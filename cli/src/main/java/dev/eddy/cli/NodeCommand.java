package dev.eddy.cli;

import dev.eddy.gateway.client.AdminClient;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Sources;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;

/** A command that talks to a running node. */
abstract class NodeCommand extends Subcommand implements Callable<Integer> {
  private final Map<String, String> environment;

  @Option(
      names = "--admin",
      paramLabel = "HOST:PORT",
      description = "The node's admin port, or EDDY_ADMIN. Default: 127.0.0.1:8081")
  private @Nullable String admin;

  @Option(
      names = "--admin-token",
      paramLabel = "TOKEN",
      description = "Its token. EDDY_ADMIN_TOKEN keeps it out of the list of processes.")
  private @Nullable String token;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Take both from the node's YAML file, or EDDY_CONFIG.")
  private @Nullable String config;

  NodeCommand(Map<String, String> environment) {
    this.environment = environment;
  }

  abstract void run(AdminClient node, PrintWriter out) throws IOException;

  @Override
  public Integer call() throws IOException {
    run(client(), out());
    return ExitCode.OK;
  }

  private AdminClient client() {
    Map<String, List<String>> flags = new HashMap<>();
    if (admin != null) {
      flags.put(Flags.ADMIN.name(), List.of(admin));
    }
    if (token != null) {
      flags.put(Flags.ADMIN_TOKEN.name(), List.of(token));
    }
    Map<String, List<String>> texts = Sources.gather(flags, environment, config);
    // A node prints its admin address as a URL, and people paste that.
    List<String> address =
        texts.getOrDefault(Flags.ADMIN.name(), List.of()).stream()
            .map(text -> text.replaceAll("(?i)^http://|/$", ""))
            .toList();
    List<String> tokens = texts.getOrDefault(Flags.ADMIN_TOKEN.name(), List.of());
    return new AdminClient(Flags.ADMIN.read(address), Flags.ADMIN_TOKEN.read(tokens).orElse(null));
  }

  static List<JsonObject> objects(JsonArray list) {
    return IntStream.range(0, list.size()).mapToObj(list::getJsonObject).toList();
  }

  /** With its leading ampersand; nothing if the value is null. */
  static String parameter(String name, @Nullable String value) {
    return value == null ? "" : "&" + name + "=" + URLEncoder.encode(value, StandardCharsets.UTF_8);
  }

  /** For {@code --out}. */
  static void write(Path file, String text) throws IOException {
    try {
      Files.writeString(file, text);
    } catch (IOException e) {
      throw new IOException(
          "--out: cannot write " + file + "; check its folder and permissions", e);
    }
  }
}
