package dev.eddy.cli;

import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.load.bench.Bench;
import dev.eddy.load.report.Mode;
import dev.eddy.load.report.Run;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.function.DoubleConsumer;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code eddy bench}. */
@Command(
    name = "bench",
    description = "Run a load scenario on real nodes, and report savings and stalls.",
    sortOptions = false)
final class BenchCommand implements Callable<Integer> {
  private static final List<String> FOR_OWN_NODES =
      List.of("--size", "--mode", "--select", "--threshold", "--min-savings", "--price-per-tb");
  private static final String TARGET_NOTE =
      "The viewers played from nodes that were already running, with no events or shaped links."
          + " Their bytes were checked against each other's.";

  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  @Mixin private LoadOptions options = new LoadOptions();

  @Option(
      names = "--target",
      arity = "1..*",
      paramLabel = "URL",
      description = "Playlists on nodes that you run: send only the viewers, to those.")
  private List<String> targets = new ArrayList<>();

  @Override
  public Integer call() throws Exception {
    // Members' comings and goings are the work itself.
    System.getProperties().putIfAbsent("eddy.log", "ERROR");
    CommandLine command = spec.commandLine();
    try (StopSignal stop = StopSignal.install()) {
      if (targets.isEmpty()) {
        return options.run(
            command, false, (work, way, progress) -> Bench.run(work, way, until(stop, progress)));
      }
      checkTargets();
      return options.run(
          command,
          false,
          options.scenario(),
          List.of(new Run.Way(Mode.SWARM, null, null)),
          List.of(TARGET_NOTE),
          (work, way, progress) -> Bench.against(targets, work, way, until(stop, progress)));
    } catch (CancellationException e) {
      throw new IOException("stopped; any runs that had ended are in the report", e);
    }
  }

  private void checkTargets() {
    for (String flag : FOR_OWN_NODES) {
      if (spec.commandLine().getParseResult().hasMatchedOption(flag)) {
        throw new SettingsException(
            flag + " needs the bench's own nodes and origin: leave it out, or leave out --target");
      }
    }
    if (!targets.stream().allMatch(BenchCommand::isPlaylistUrl)) {
      throw new SettingsException(
          "--target: give a playlist's URL on a node, such as http://node:8080/live/index.m3u8");
    }
  }

  private static boolean isPlaylistUrl(String text) {
    try {
      URI url = new URI(text);
      return text.matches("https?://[^/@]+/.+") && url.getHost() != null;
    } catch (URISyntaxException e) {
      return false;
    }
  }

  private static DoubleConsumer until(StopSignal stop, DoubleConsumer progress) {
    return share -> {
      try {
        if (stop.await(Duration.ZERO)) {
          throw new CancellationException();
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new CancellationException();
      }
      progress.accept(share);
    };
  }
}
