package dev.eddy.load.speed;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Runs {@code load-tests/speed.sh} of the checkout that {@code EDDY_CHECKOUT} names, or of the
 * current folder.
 *
 * @deprecated run the script
 */
@Deprecated
public final class Speed {
  private Speed() {}

  public static void main(String[] args) {
    Path script =
        Path.of(System.getenv().getOrDefault("EDDY_CHECKOUT", "."), "load-tests", "speed.sh");
    List<String> command = new ArrayList<>(List.of(script.toString()));
    command.addAll(List.of(args));
    try {
      System.exit(new ProcessBuilder(command).inheritIO().start().onExit().join().exitValue());
    } catch (IOException e) {
      System.err.println(
          "speed: cannot run " + script + "; set EDDY_CHECKOUT to a checkout of Eddy");
      System.exit(2);
    }
  }
}
