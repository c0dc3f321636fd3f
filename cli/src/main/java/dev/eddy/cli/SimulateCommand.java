package dev.eddy.cli;

import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.sim.Simulation;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code eddy simulate}. */
@Command(
    name = "simulate",
    description = "Run a load scenario in virtual time, with thousands of nodes.",
    sortOptions = false)
final class SimulateCommand implements Callable<Integer> {
  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  @Mixin private LoadOptions options = new LoadOptions();

  @Override
  public Integer call() throws Exception {
    // Members' comings and goings are the work itself.
    System.getProperties().putIfAbsent("eddy.log", "ERROR");
    Scenario scenario = options.scenario();
    return options.run(
        spec.commandLine(),
        true,
        scenario,
        options.ways(scenario),
        Simulation.notes(scenario),
        Simulation::run);
  }
}
