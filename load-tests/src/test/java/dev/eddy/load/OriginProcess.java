package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.contentOf;

import dev.eddy.testkit.Tools;
import java.io.File;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** An installed program that is part of a real origin, and runs until it is closed. */
record OriginProcess(Process process, File log) implements AutoCloseable {
  /** Starts it in a folder with these blank-separated arguments, or skips the test. */
  static OriginProcess start(Path folder, String program, String arguments) throws IOException {
    List<String> command = new ArrayList<>(List.of(Tools.require(program).toString()));
    command.addAll(List.of(arguments.split(" ")));
    File log = folder.resolve(program + ".log").toFile();
    ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
    // MediaMTX lets these variables override its file, and so open further listeners.
    builder.environment().keySet().removeIf(name -> name.matches("(MTX|RTSP)_.*"));
    return new OriginProcess(builder.redirectErrorStream(true).redirectOutput(log).start(), log);
  }

  static int freePort() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return free.getLocalPort();
    }
  }

  /** Waits for the condition, and fails with the program's output if it ends first. */
  void await(Callable<Boolean> condition) {
    until(
        () -> {
          assertThat(process.isAlive()).as(() -> "running, after: " + contentOf(log)).isTrue();
          return condition.call();
        });
  }

  void awaitListening(int port) {
    await(
        () -> {
          try {
            new Socket(InetAddress.getLoopbackAddress(), port).close();
            return true;
          } catch (ConnectException notYet) {
            return false;
          }
        });
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
