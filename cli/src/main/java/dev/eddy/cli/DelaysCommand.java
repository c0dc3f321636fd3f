package dev.eddy.cli;

import dev.eddy.gateway.delaylog.DelayCsv;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Variables;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code eddy delays}. */
@Command(name = "delays", description = "Read a node's delay log.")
final class DelaysCommand {
  private final Map<String, String> environment;
  private final Writer out;

  DelaysCommand(Map<String, String> environment, Writer out) {
    this.environment = environment;
    this.out = out;
  }

  @Command(description = "Write the log to standard output as CSV. The node may be running.")
  void export(
      @Option(
              names = "--data-dir",
              paramLabel = "DIR",
              description = "The node's data folder. Default: as for 'eddy serve'.")
          @Nullable String dataDir)
      throws IOException {
    List<String> texts =
        dataDir == null
            ? Variables.read(environment).getOrDefault(Flags.DATA_DIR.name(), List.of())
            : List.of(dataDir);
    try {
      DelayCsv.export(Flags.DATA_DIR.read(texts), new BufferedWriter(out));
    } catch (IOException e) {
      // A reader such as head has had enough, which is no failure.
      if (!"Broken pipe".equals(e.getMessage())) {
        throw e;
      }
    }
  }
}
