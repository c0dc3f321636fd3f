package dev.eddy.testkit;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import org.opentest4j.TestAbortedException;

/** Finds the outside programs that some tests need. */
public final class Tools {
  private Tools() {}

  /** The program's path. Without it the test is skipped, or fails when {@code CI=true}. */
  public static Path require(String program) {
    return find(program).orElseThrow(() -> missing(program));
  }

  /** The program's path, if it is on {@code PATH}. */
  public static Optional<Path> find(String program) {
    return Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator))
        .map(folder -> Path.of(folder, program))
        .filter(Files::isExecutable)
        .findFirst();
  }

  /** What to throw for a missing tool: a skip, or a failure when {@code CI=true}. */
  public static RuntimeException missing(String tool) {
    String message = tool + " is not installed";
    return "true".equals(System.getenv("CI"))
        ? new IllegalStateException(message)
        : new TestAbortedException(message);
  }

  /** The repository's top folder. */
  public static Path root() {
    return Path.of(System.getProperty("eddy.root", "..")).toAbsolutePath().normalize();
  }
}
