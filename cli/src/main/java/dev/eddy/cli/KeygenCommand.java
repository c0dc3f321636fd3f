package dev.eddy.cli;

import dev.eddy.hls.manifest.SigningKey;
import dev.eddy.p2p.OperatorKey;
import dev.eddy.p2p.SwarmKey;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code eddy keygen}. */
@Command(name = "keygen", description = "Make a key.")
final class KeygenCommand extends Subcommand {
  @Command(description = "Write a new swarm key, readable by its owner alone.")
  void swarm(@Parameters(paramLabel = "FILE", description = "Must not exist yet.") Path file)
      throws IOException {
    SwarmKey.generate().writeNew(file);
    out().println("Wrote " + file + ". Give it to each member as --swarm-key.");
  }

  @Command(description = "Write a new key to sign packages with, and its public half to FILE.pub.")
  void publisher(@Parameters(paramLabel = "FILE", description = "Must not exist yet.") Path file)
      throws IOException {
    SigningKey.generate().write(file);
    out()
        .println(
            "Wrote "
                + file
                + "; keep it secret, for 'eddy package --sign'. Hand out "
                + file
                + ".pub.");
  }

  @Command(description = "Write a new key to sign orders with, and its public half to FILE.pub.")
  void operator(@Parameters(paramLabel = "FILE", description = "Must not exist yet.") Path file)
      throws IOException {
    OperatorKey.writeNew(file);
    out()
        .println(
            "Wrote "
                + file
                + "; keep it off the nodes, for --operator-key. Give "
                + file
                + ".pub to each as --trust-operator.");
  }
}
