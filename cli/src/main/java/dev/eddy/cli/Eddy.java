package dev.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.gateway.internal.figures.Release;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.Writer;
import java.security.Security;
import java.util.Map;
import java.util.ResourceBundle;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ScopeType;

/** The entry point. Exits with 0 when done, 1 on a failure, and 2 on wrong usage or settings. */
@Command(
    name = "eddy",
    description = "A hybrid CDN and peer-to-peer gateway for HLS video.",
    mixinStandardHelpOptions = true,
    versionProvider = Eddy.Version.class,
    scope = ScopeType.INHERIT,
    synopsisSubcommandLabel = "COMMAND",
    sortOptions = false)
public final class Eddy {
  private Eddy() {}

  public static void main(String[] args) {
    shortenDnsCache();
    // Not System.out, which hides a full disk.
    Writer out = new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8);
    System.exit(run(System.getenv(), out, new PrintWriter(System.err, true, UTF_8), args));
  }

  /** The JVM would keep a name's addresses for 30 s, and a failure for 10, whatever the TTL. */
  static void shortenDnsCache() {
    Security.setProperty("networkaddress.cache.ttl", "1");
    Security.setProperty("networkaddress.cache.negative.ttl", "0");
  }

  static int run(Map<String, String> environment, Writer out, PrintWriter err, String... args) {
    // Reading every command's options would hold a node's start up.
    boolean serves = args.length > 0 && args[0].equals("serve");
    CommandLine eddy =
        serves
            ? configured(
                new CommandLine(new Eddy()).addSubcommand(ServeCommand.withOptions(environment)),
                out,
                err)
            : commands(environment, out, err);
    if (args.length == 0) {
      eddy.usage(err);
      return CommandLine.ExitCode.USAGE;
    }
    return eddy.execute(args);
  }

  static CommandLine commands(Map<String, String> environment, Writer out, PrintWriter err) {
    CommandLine eddy =
        new CommandLine(new Eddy())
            .addSubcommand(new DemoCommand())
            .addSubcommand(ServeCommand.withOptions(environment))
            .addSubcommand(new DoctorCommand())
            .addSubcommand(new StatusCommand(environment))
            .addSubcommand(new PeersCommand(environment))
            .addSubcommand(new SetCommand(environment))
            .addSubcommand(new PurgeCommand(environment))
            .addSubcommand(new HistoryCommand(environment))
            .addSubcommand(new SitesCommand(environment))
            .addSubcommand(new RehearseCommand(environment))
            .addSubcommand(new PinCommand(environment))
            .addSubcommand(new KeygenCommand())
            .addSubcommand(new PackageCommand())
            .addSubcommand(new VerifyCommand())
            .addSubcommand(new DelaysCommand(environment, out))
            .addSubcommand(new ScenarioCommand())
            .addSubcommand(new BenchCommand())
            .addSubcommand(new SimulateCommand())
            .addSubcommand(new CompletionCommand());
    return configured(eddy, out, err);
  }

  /** Settings reach only the subcommands that are there already. */
  private static CommandLine configured(CommandLine eddy, Writer out, PrintWriter err) {
    ErrorHandler complaints = new ErrorHandler(err);
    return eddy.setResourceBundle(ResourceBundle.getBundle("dev.eddy.cli.examples"))
        .setOut(new PrintWriter(out, true))
        .setErr(err)
        .setExpandAtFiles(false)
        .setUsageHelpLongOptionsMaxWidth(26)
        .setParameterExceptionHandler(complaints)
        .setExecutionExceptionHandler(complaints);
  }

  /** For {@code --version}. */
  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"eddy " + Release.VERSION};
    }
  }
}
