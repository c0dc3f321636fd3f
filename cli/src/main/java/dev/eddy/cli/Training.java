package dev.eddy.cli;

import static java.util.Objects.requireNonNull;

import dev.eddy.gateway.Node;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Map;
import picocli.CommandLine;

/**
 * Starts and stops a node on loopback, so that a launcher can have the JVM archive the classes of a
 * start. The one argument is a scratch folder, which the caller removes.
 */
public final class Training {
  private Training() {}

  public static void main(String[] args) throws Exception {
    String key = Path.of(args[0], "swarm.key").toString();
    PrintWriter silence = new PrintWriter(Writer.nullWriter());
    CommandLine eddy = Eddy.commands(Map.of(), silence, silence);
    eddy.execute("keygen", "swarm", key);
    eddy.parseArgs(
        "serve",
        "--origin=http://origin.invalid",
        "--listen=127.0.0.1:0",
        "--admin=127.0.0.1:0",
        "--p2p-listen=/ip4/127.0.0.1/tcp/0",
        "--swarm-key=" + key,
        "--data-dir=" + Path.of(args[0], "data"));
    ServeCommand serve = requireNonNull(eddy.getSubcommands().get("serve")).getCommand();
    try (Node node = Node.start(serve.settings())) {
      node.status();
    }
    System.exit(0);
  }
}
