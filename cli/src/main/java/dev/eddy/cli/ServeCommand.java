package dev.eddy.cli;

import dev.eddy.gateway.Node;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Setting.Trait;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.Variables;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Spec;

/** {@code eddy serve}, whose options are the rows of {@link Flags}. */
@Command(
    name = "serve",
    description = "Run a node until Ctrl-C or SIGTERM.",
    customSynopsis = "eddy serve --origin URL [FLAG]...",
    footer = {
      "",
      "Each flag is also a variable, such as EDDY_LATENCY_THRESHOLD; the flag wins.",
      "In a variable, commas part repeated values; new lines part headers.",
      "",
      "A cache before an origin:",
      "  eddy serve --origin https://cdn.example.com",
      "A member of a swarm:",
      "  eddy serve --origin https://cdn.example.com --swarm-key swarm.key \\",
      "    --peer /ip4/192.0.2.1/tcp/4001"
    })
final class ServeCommand implements Callable<Integer> {
  private final Map<String, String> environment;

  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  private ServeCommand(Map<String, String> environment) {
    this.environment = environment;
  }

  static CommandLine withOptions(Map<String, String> environment) {
    CommandLine serve = new CommandLine(new ServeCommand(environment));
    Flags.ALL.forEach(setting -> serve.getCommandSpec().addOption(option(setting)));
    return serve;
  }

  @Override
  public Integer call() throws Exception {
    Variables.misspelt(environment).forEach(w -> spec.commandLine().getErr().println("eddy: " + w));
    Settings settings = settings();
    StopSignal stop = StopSignal.install();
    try (Node node = Node.start(settings)) {
      announce(node, settings);
      stop.await();
    }
    return ExitCode.OK;
  }

  Settings settings() {
    Map<String, List<String>> texts = new LinkedHashMap<>(Variables.read(environment));
    for (Setting<?> setting : Flags.ALL) {
      List<String> given = spec.findOption(setting.flag()).getValue();
      if (given != null) {
        texts.put(setting.name(), given);
      }
    }
    return Settings.parse(texts);
  }

  private void announce(Node node, Settings settings) {
    NodeStatus status = node.status();
    PrintWriter out = spec.commandLine().getOut();
    out.println("origin   " + settings.get(Flags.ORIGIN));
    out.println("players  " + node.playerUrl());
    out.println("admin    " + node.adminUrl());
    status.addresses().forEach(address -> out.println("peers    " + address));
    out.println("Eddy is ready.");
  }

  /** Every option gathers texts; reading and counting them is left to {@link Settings}. */
  private static OptionSpec option(Setting<?> setting) {
    OptionSpec.Builder option =
        OptionSpec.builder(setting.flag())
            .type(List.class)
            .auxiliaryTypes(String.class)
            .paramLabel(setting.label())
            .description(help(setting));
    return setting.is(Trait.SWITCH)
        ? option.arity("0..1").fallbackValue("true").build()
        : option.arity("1").build();
  }

  private static String help(Setting<?> setting) {
    String help = setting.help();
    if (setting.is(Trait.REPEATABLE)) {
      help += " Repeatable.";
    }
    if (!setting.defaults().isEmpty() && !setting.is(Trait.SWITCH)) {
      help += " Default: " + String.join(" ", setting.defaults());
    }
    return help.replace("%", "%%");
  }
}
