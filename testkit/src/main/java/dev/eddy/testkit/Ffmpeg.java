package dev.eddy.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs the installed ffmpeg, or skips the test. */
public final class Ffmpeg {
  private Ffmpeg() {}

  /** Runs it in a folder with these blank-separated arguments, and gives all that it printed. */
  public static String run(Path folder, String arguments) {
    List<String> command =
        new ArrayList<>(List.of(Tools.require("ffmpeg").toString(), "-nostdin", "-v", "error"));
    command.addAll(List.of(arguments.strip().split("\\s+")));
    try {
      ProcessBuilder builder =
          new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true);
      builder.environment().remove("http_proxy");
      Process process = builder.start();
      String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      if (process.waitFor() != 0) {
        throw new AssertionError("ffmpeg " + arguments + " failed: " + output);
      }
      return output;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Plays every stream of a URL: one line for each packet, with its times and its hash. */
  public static String packets(Path folder, String url) {
    return run(folder, "-allowed_extensions ALL -i " + url + " -map 0 -c copy -f framemd5 -");
  }
}
