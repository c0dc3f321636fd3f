package dev.eddy.cli;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/**
 * How a test starts a JVM of its own. Such a JVM lives for seconds, so it is tuned for a cheap
 * start, and uses an archive of classes as the launcher does. Thread-safe.
 */
public final class ChildJvm {
  private static final List<String> OPTIONS =
      List.of(
          "-XX:TieredStopAtLevel=1",
          "-XX:Tier3InvocationThreshold=1000",
          "-XX:Tier3MinInvocationThreshold=500",
          "-XX:Tier3CompileThreshold=5000",
          "-XX:Tier3BackEdgeThreshold=5000",
          "-XX:+UseSerialGC",
          "-XX:-UsePerfData",
          "-Xlog:cds*=off",
          // As in the launcher's serve.options.
          "-Dkeystore.pkcs12.keyPbeIterationCount=1",
          "-Dio.netty.jfr.enabled=false",
          "-Dvertx.disableDnsResolver=true");

  private static final ChildJvm SHARED = new ChildJvm();

  private final Path folder;
  private final Path archive;
  private final List<String> plain = new ArrayList<>();
  private final Process training;

  private ChildJvm() {
    try {
      folder = Files.createTempDirectory("eddy-classes");
      archive = folder.resolve("classes.jsa");
      plain.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
      plain.addAll(OPTIONS);
      plain.addAll(List.of("-cp", classPathOfJars()));
      training = train();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Runtime.getRuntime().addShutdownHook(new Thread(this::remove));
  }

  /** Up to the main class. It does not wait for the archive, so the first few go without. */
  public static List<String> command() {
    List<String> command = new ArrayList<>(SHARED.plain);
    if (!SHARED.training.isAlive() && SHARED.training.exitValue() == 0) {
      command.add("-XX:SharedArchiveFile=" + SHARED.archive);
    }
    return command;
  }

  /** The JVM archives no classes if one comes from a folder. */
  private String classPathOfJars() throws IOException {
    List<String> jars = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!entry.isEmpty() && Files.isDirectory(Path.of(entry))) {
        String jar = folder.resolve(jars.size() + ".jar").toString();
        ToolProvider tool = ToolProvider.findFirst("jar").orElseThrow();
        if (tool.run(System.out, System.err, "-c0Mf", jar, "-C", entry, ".") != 0) {
          throw new IOException("cannot make a jar of " + entry);
        }
        jars.add(jar);
      } else if (!entry.isEmpty()) {
        jars.add(entry);
      }
    }
    return String.join(File.pathSeparator, jars);
  }

  private Process train() throws IOException {
    List<String> command = new ArrayList<>(plain);
    command.addAll(List.of("-XX:ArchiveClassesAtExit=" + archive, "-Djava.io.tmpdir=" + folder));
    command.addAll(List.of(Training.class.getName(), folder.toString()));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().keySet().removeIf(name -> name.matches(".*JAVA.*OPTIONS"));
    return builder.redirectOutput(ProcessBuilder.Redirect.DISCARD).start();
  }

  private void remove() {
    training.destroyForcibly().onExit().join();
    try (Stream<Path> files = Files.walk(folder)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
