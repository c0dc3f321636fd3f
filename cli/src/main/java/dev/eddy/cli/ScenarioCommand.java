package dev.eddy.cli;

import dev.eddy.load.scenario.Scenarios;
import java.io.PrintWriter;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code eddy scenario}. */
@Command(name = "scenario", description = "List the built-in load scenarios, or print one to copy.")
final class ScenarioCommand implements Runnable {
  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  @Parameters(arity = "0..1", paramLabel = "NAME", description = "The one whose YAML to print.")
  private @Nullable String name;

  @Override
  public void run() {
    PrintWriter out = spec.commandLine().getOut();
    if (name == null) {
      Terminal.table(
              Scenarios.BUILT_IN.stream().map(n -> List.of(n, Scenarios.load(n).about())).toList())
          .forEach(out::println);
    } else {
      Scenarios.text(name).lines().forEach(out::println);
    }
  }
}
