package dev.eddy.cli.faults;

import static dev.eddy.testkit.Until.until;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cli.ChildJvm;
import dev.eddy.cli.InstrumentedServe;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One node through all of its lives: the same data folder and log, on new ports each time. */
final class NodeProcess implements AutoCloseable {
  /** What a process holds. The heap is measured after a collection. */
  record Usage(int threads, int descriptors, int buffers, int heapKib, int residentKib) {}

  /** One process, from when it is ready until it is told to end. */
  record Life(String players, String admin, int peerPort, long readyAt) {}

  private final Path home;
  private final Path data;
  private final List<String> launcher;
  private final List<String> properties;
  private final List<String> flags;
  private volatile Process process;
  private volatile Life life;
  private long skewMillis;
  private int counts;

  /** With a namespace, the data folder is a small disk in it. */
  NodeProcess(Path home, MountNamespace namespace, List<String> properties, List<String> flags)
      throws IOException {
    this.home = Files.createDirectories(home).toAbsolutePath();
    Path inside = Files.createDirectories(this.home.resolve("data"));
    this.data = namespace == null ? inside : namespace.mountDisk(inside, 56);
    this.launcher = namespace == null ? List.of() : namespace.launcher();
    this.properties = properties;
    this.flags = flags;
  }

  synchronized void launch() throws IOException {
    List<String> command = new ArrayList<>(launcher);
    command.addAll(ChildJvm.command());
    command.addAll(List.of("-Xmx64m", "-XX:+ExitOnOutOfMemoryError"));
    command.addAll(List.of("-XX:MaxDirectMemorySize=256m", "-XX:ActiveProcessorCount=2"));
    command.add("-Djava.io.tmpdir=" + home);
    command.add("-Dio.netty.leakDetection.level=paranoid");
    command.add("-Dio.netty.leakDetection.targetRecords=0");
    command.add("-Dio.netty.customResourceLeakDetector=" + BufferCount.class.getName());
    command.add("-Dskew=" + skewMillis);
    command.addAll(properties);
    command.add(InstrumentedServe.class.getName());
    command.addAll(
        List.of(
            "--data-dir", home.resolve("data").toString(), "--access-log", accessLog().toString()));
    command.addAll(flags);
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().keySet().removeIf(name -> name.matches(".*JAVA.*OPTIONS"));
    builder.redirectOutput(home.resolve("out").toFile());
    builder.redirectError(ProcessBuilder.Redirect.appendTo(home.resolve("log").toFile()));
    process = builder.start();
  }

  Life awaitReady() throws IOException {
    Matcher said = awaitOut("(?s)players +(\\S+).*admin +(\\S+).*peers +\\S+/tcp/(\\d+).*ready");
    life =
        new Life(said.group(1), said.group(2), Integer.parseInt(said.group(3)), System.nanoTime());
    return life;
  }

  /** Null while it is down, starting or stopping. */
  Life life() {
    return life;
  }

  synchronized void kill() {
    life = null;
    process.destroyForcibly().onExit().join();
  }

  /** SIGTERM. Unlike {@link Process#destroy}, it leaves standard input open. */
  synchronized void terminate() {
    life = null;
    process.toHandle().destroy();
  }

  int awaitExit() {
    until(() -> !process.isAlive());
    return process.exitValue();
  }

  void signal(String name) throws IOException, InterruptedException {
    Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start();
    assertThat(kill.waitFor()).as("kill -%s", name).isZero();
  }

  /** It holds over restarts. */
  synchronized void skew(long millis) throws IOException {
    skewMillis = millis;
    try {
      tell("skew " + millis);
    } catch (IOException e) {
      if (life != null) {
        throw e;
      }
    }
  }

  synchronized Usage usage() throws IOException {
    String order = "count" + ++counts;
    tell(order);
    Matcher said = awaitOut(order + " (\\d+)".repeat(5) + "\\R");
    int[] counted = IntStream.rangeClosed(1, 5).map(i -> Integer.parseInt(said.group(i))).toArray();
    return new Usage(counted[0], counted[1], counted[2], counted[3], counted[4]);
  }

  /** Flips a bit in every other cached file, as a bad disk might while the node is down. */
  synchronized void rot(Random random) throws IOException {
    for (Path file : cachedFiles()) {
      if (random.nextBoolean() && Files.size(file) > 0) {
        byte[] bytes = Files.readAllBytes(file);
        bytes[random.nextInt(bytes.length)] ^= 1;
        Files.write(file, bytes, StandardOpenOption.WRITE);
      }
    }
  }

  /** Deletes the cached files under the running node, as a cleaning program might. */
  synchronized void wipe() throws IOException {
    for (Path file : cachedFiles()) {
      Files.deleteIfExists(file);
    }
  }

  private List<Path> cachedFiles() throws IOException {
    try (Stream<Path> files = Files.list(data.resolve("blocks"))) {
      return files.filter(Files::isRegularFile).sorted().toList();
    }
  }

  /** As the test sees it. */
  Path data() {
    return data;
  }

  Path accessLog() {
    return home.resolve("access.log");
  }

  String log() throws IOException {
    return Files.readString(home.resolve("log"), ISO_8859_1);
  }

  @Override
  public void close() {
    if (process != null) {
      kill();
    }
  }

  private void tell(String order) throws IOException {
    process.getOutputStream().write((order + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  private Matcher awaitOut(String regex) throws IOException {
    Pattern pattern = Pattern.compile(regex);
    Path out = home.resolve("out");
    until(() -> !process.isAlive() || pattern.matcher(Files.readString(out)).find());
    Matcher said = pattern.matcher(Files.readString(out));
    assertThat(said.find()).as("%s lives; its log:%n%s", home.getFileName(), log()).isTrue();
    return said;
  }
}
