package dev.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cli.internal.service.ServiceLog;
import dev.eddy.cli.internal.service.ServiceManager;
import dev.eddy.gateway.Node;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.gateway.settings.Sources;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** What the Windows package's service runs: a node with the settings of one file. */
final class WindowsService {
  /** The file may be handed out after the package, and a port may come free. */
  private static final int RETRY_SECONDS = 5;

  private WindowsService() {}

  /** The one argument is the path of the file. */
  public static void main(String[] arguments) throws IOException {
    Path folder = Files.createDirectories(Flags.DATA_DIR.read(List.of()));
    PrintStream console = System.err;
    System.setErr(new PrintStream(new ServiceLog(folder.resolve("eddy.log")), true, UTF_8));
    if (arguments.length != 1 || !new ServiceManager().run(stop -> serve(arguments[0], stop))) {
      console.println("eddy: only Windows's service manager can start this; use 'eddy serve'");
      System.exit(1);
    }
    System.exit(0);
  }

  private static void serve(String config, CountDownLatch stop) {
    String problem = "";
    try {
      do {
        try {
          Settings settings = Sources.settings(Map.of(), System.getenv(), config);
          Logging.apply(settings.get(Flags.LOG_LEVEL), settings.get(Flags.LOG_FORMAT));
          try (Node node = Node.start(settings)) {
            System.err.println("Eddy is ready at " + node.playerUrl());
            stop.await();
          }
        } catch (SettingsException | StartException e) {
          if (!problem.equals(e.getMessage())) {
            problem = String.valueOf(e.getMessage());
            System.err.println("eddy: " + problem + "; trying again");
          }
        }
      } while (!stop.await(RETRY_SECONDS, TimeUnit.SECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
