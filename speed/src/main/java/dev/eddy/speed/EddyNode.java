package dev.eddy.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** {@code ./eddy serve} on loopback, with its defaults: metrics and the delay log are on. */
record EddyNode(ChildProcess child) {
  /** Returns once the node is ready. */
  static EddyNode start(
      Workspace lab, Workspace.Core core, String origin, Path data, String... flags)
      throws Exception {
    List<String> command = new ArrayList<>();
    command.addAll(List.of(lab.checkout().resolve("eddy").toString(), "serve"));
    command.addAll(List.of("--origin", origin, "--data-dir", data.toString()));
    command.addAll(List.of("--listen", "127.0.0.1:0", "--admin", "127.0.0.1:0"));
    command.addAll(List.of(flags));
    if (command.contains("--swarm-key")) {
      command.addAll(List.of("--p2p-listen", "/ip4/127.0.0.1/tcp/0"));
    }
    ChildProcess child = lab.start("Eddy", core, command);
    child.await(() -> child.output().contains("Eddy is ready."));
    return new EddyNode(child);
  }

  /** A node in a swarm, free to run on any core. */
  static EddyNode member(Workspace lab, FileOrigin stock, String swarmKey, String... flags)
      throws Exception {
    String[] all =
        Stream.concat(Stream.of("--swarm-key", swarmKey), Stream.of(flags)).toArray(String[]::new);
    return start(lab, Workspace.Core.ANY, stock.origin().url(), lab.folder("eddy"), all);
  }

  /** Writes a new swarm key. */
  static String swarmKey(Workspace lab) throws IOException, InterruptedException {
    String key = lab.folder("key").resolve("swarm.key").toString();
    String eddy = lab.checkout().resolve("eddy").toString();
    lab.start("eddy keygen", Workspace.Core.ANY, List.of(eddy, "keygen", "swarm", key)).finish();
    return key;
  }

  ServerProcess players() throws IOException {
    return new ServerProcess(child, printed("players"));
  }

  String adminUrl() throws IOException {
    return printed("admin");
  }

  /** What another node takes as {@code --peer}. */
  String peerAddress() throws IOException {
    return printed("peers");
  }

  int peers() throws Exception {
    return status().getInteger("peers");
  }

  long bytesFromSwarm() throws Exception {
    return status().getJsonObject("bytes").getLong("fromSwarm");
  }

  JsonObject originFetches() throws Exception {
    return status().getJsonObject("originFetches");
  }

  private JsonObject status() throws Exception {
    try (RawHttpClient line = new RawHttpClient(new ServerProcess(child, adminUrl()), null)) {
      return new JsonObject(new String(line.get("/api/status").body(), UTF_8));
    }
  }

  private String printed(String label) throws IOException {
    Matcher line = Pattern.compile("(?m)^" + label + " +(\\S+)$").matcher(child.output());
    if (!line.find()) {
      throw new IOException("Eddy printed no address for " + label);
    }
    return line.group(1);
  }
}
