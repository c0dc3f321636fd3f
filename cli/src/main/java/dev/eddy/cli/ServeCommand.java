package dev.eddy.cli;

import dev.eddy.cli.internal.memory.IdleCollection;
import dev.eddy.cli.internal.terminal.StopSignal;
import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.Node;
import dev.eddy.gateway.admin.NodeStatus;
import dev.eddy.gateway.internal.places.Locator;
import dev.eddy.gateway.internal.places.SwarmKeys;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Setting.Trait;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.gateway.settings.Sources;
import dev.eddy.gateway.settings.Variables;
import dev.eddy.p2p.OperatorKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** {@code eddy serve}, whose options are the rows of {@link Flags}. */
@Command(
    name = "serve",
    description = "Run a node until Ctrl-C or SIGTERM.",
    customSynopsis = "eddy serve (--origin URL | --config FILE) [FLAG]...")
final class ServeCommand extends Subcommand implements Callable<Integer> {
  private final Map<String, String> environment;
  private final Node.Wiring wiring;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A YAML file whose keys are these flags' names, or EDDY_CONFIG.")
  private @Nullable String config;

  @Option(names = "--check", description = "Check the settings, and exit without starting.")
  private boolean check;

  private ServeCommand(Map<String, String> environment, Node.Wiring wiring) {
    this.wiring = wiring;
    this.environment = environment;
  }

  static CommandLine withOptions(Map<String, String> environment) {
    return withOptions(environment, Node.Wiring.DIRECT);
  }

  static CommandLine withOptions(Map<String, String> environment, Node.Wiring wiring) {
    CommandLine serve = new CommandLine(new ServeCommand(environment, wiring));
    Flags.ALL.forEach(setting -> serve.getCommandSpec().addOption(option(setting)));
    return serve;
  }

  @Override
  public Integer call() throws Exception {
    Variables.misspelt(environment).forEach(w -> err().println("eddy: " + w));
    Settings settings = settings();
    if (check) {
      checkFiles(settings);
      Locator locator = new Locator(settings);
      String place = "This machine would be in " + locator.find() + ".";
      out().println("The settings are valid.");
      if (locator.isMobile()) {
        out().println(Terminal.text(place));
      }
      return ExitCode.OK;
    }
    Logging.apply(settings.get(Flags.LOG_LEVEL), settings.get(Flags.LOG_FORMAT));
    try (StopSignal stop = StopSignal.install();
        Node node = Node.start(settings, wiring)) {
      announce(node, settings);
      IdleCollection collection = new IdleCollection();
      while (!stop.await(IdleCollection.PERIOD)) {
        if (collection.isDue(work(node.status()))) {
          System.gc();
        }
      }
    }
    return ExitCode.OK;
  }

  private static long work(NodeStatus status) {
    NodeStatus.Bytes bytes = status.bytes();
    return bytes.delivered()
        + bytes.fromOrigin()
        + bytes.fromSwarm()
        + bytes.uploaded()
        + status.cache().disk();
  }

  Settings settings() {
    Map<String, List<String>> texts = new LinkedHashMap<>();
    for (Setting<?> setting : Flags.ALL) {
      List<String> given = spec.findOption(setting.flag()).getValue();
      if (given != null) {
        texts.put(setting.name(), given);
      }
    }
    return Sources.settings(texts, environment, config);
  }

  /** Binds no port and leaves the data folder alone, so that it can run beside the node. */
  private static void checkFiles(Settings settings) {
    for (Setting<Optional<Path>> input :
        List.of(Flags.SWARM_KEY, Flags.TLS_CERT, Flags.TLS_KEY, Flags.ORIGIN_CA)) {
      Path file = settings.get(input).orElse(null);
      require(
          file == null
              || settings.texts(input).size() > 1
              || (Files.isReadable(file) && !Files.isDirectory(file)),
          input.flag() + ": cannot read " + file + "; check its path, owner and mode");
    }
    try {
      SwarmKeys.read(settings);
      for (Path file : settings.get(Flags.TRUST_OPERATOR)) {
        OperatorKey.readPublic(file);
      }
    } catch (IOException e) {
      throw new SettingsException(String.valueOf(e.getMessage()));
    }
  }

  private void announce(Node node, Settings settings) {
    NodeStatus status = node.status();
    out().println("origin   " + settings.get(Flags.ORIGIN));
    out().println("players  " + node.playerUrl());
    out().println("admin    " + node.adminUrl());
    status.addresses().forEach(address -> out().println("peers    " + address));
    out().println("Eddy is ready.");
  }

  /** Every option gathers texts; reading and counting them is left to {@link Settings}. */
  private static OptionSpec option(Setting<?> setting) {
    OptionSpec.Builder option =
        OptionSpec.builder(setting.flag())
            .type(List.class)
            .auxiliaryTypes(String.class)
            .paramLabel(setting.label())
            .description(help(setting));
    if (setting.label().matches("[a-z-]+(\\|[a-z-]+)+")) {
      option.completionCandidates(List.of(setting.label().split("\\|")));
    }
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
