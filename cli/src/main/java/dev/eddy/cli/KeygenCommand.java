package dev.eddy.cli;

import dev.eddy.hls.manifest.SigningKey;
import dev.eddy.p2p.SwarmKey;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code eddy keygen}. */
@Command(name = "keygen", description = "Make a key.")
final class KeygenCommand {
  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  @Command(description = "Write a new swarm key, readable by its owner alone.")
  void swarm(@Parameters(paramLabel = "FILE", description = "Must not exist yet.") Path file)
      throws IOException {
    SwarmKey.generate().writeNew(file);
    spec.commandLine()
        .getOut()
        .println("Wrote " + file + ". Give it to each member as --swarm-key.");
  }

  @Command(description = "Write a new key to sign packages with, and its public half to FILE.pub.")
  void publisher(@Parameters(paramLabel = "FILE", description = "Must not exist yet.") Path file)
      throws IOException {
    SigningKey.generate().write(file);
    spec.commandLine()
        .getOut()
        .println(
            "Wrote "
                + file
                + "; keep it secret, for 'eddy package --sign'. Hand out "
                + file
                + ".pub.");
  }
}
