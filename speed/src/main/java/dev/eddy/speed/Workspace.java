package dev.eddy.speed;

import dev.eddy.cache.internal.FileTree;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** A row's scratch folder and processes, which go when it closes, and on Ctrl-C. */
final class Workspace implements AutoCloseable {
  /** Where a process may run. */
  enum Core {
    SERVER,
    CLIENT,
    ANY
  }

  private final Path checkout;
  private final SpeedOptions options;
  private final Path folder = Files.createTempDirectory("eddy-speed");
  private final Deque<ChildProcess> children = new ArrayDeque<>();
  private int files;

  Workspace(Path checkout, SpeedOptions options) throws IOException {
    this.checkout = checkout;
    this.options = options;
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  Path checkout() {
    return checkout;
  }

  SpeedOptions options() {
    return options;
  }

  /** A new, empty folder. */
  Path folder(String name) throws IOException {
    return Files.createDirectory(folder.resolve(name + files++));
  }

  synchronized ChildProcess start(String name, Core core, List<String> command) throws IOException {
    List<String> words = new ArrayList<>();
    if (core != Core.ANY) {
      words.addAll(List.of("taskset", "-c", core == Core.SERVER ? "0" : "1"));
    }
    words.addAll(command);
    Path log = folder.resolve(files++ + ".log");
    ProcessBuilder builder =
        new ProcessBuilder(words).redirectErrorStream(true).redirectOutput(log.toFile());
    // The user's own settings, such as peers to dial, must not reach a node.
    builder.environment().keySet().removeIf(key -> key.matches("EDDY_(?!JAVA_OPTS).*"));
    builder.environment().merge("PATH", "/usr/sbin", (path, more) -> path + ":" + more);
    ChildProcess child = new ChildProcess(name, builder.start(), log);
    children.push(child);
    return child;
  }

  void print(String label, String figures) {
    System.out.printf("  %-34s %s%n", label, figures);
  }

  @Override
  public synchronized void close() {
    while (!children.isEmpty()) {
      children.pop().close();
    }
    try {
      FileTree.delete(folder);
    } catch (IOException e) {
      throw new UncheckedIOException("cannot remove " + folder, e);
    }
  }
}
