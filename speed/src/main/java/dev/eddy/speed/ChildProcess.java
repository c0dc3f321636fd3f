package dev.eddy.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A process that a row started; both of its outputs go to {@code log}. */
record ChildProcess(String name, Process process, Path log) implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  String output() throws IOException {
    return new String(Files.readAllBytes(log), UTF_8);
  }

  /** Waits until the test passes, and fails with the output if the process ends first. */
  void await(Callable<Boolean> ready) throws Exception {
    long end = System.nanoTime() + PATIENCE.toNanos();
    while (!ready.call()) {
      if (!process.isAlive() || System.nanoTime() - end > 0) {
        throw new IOException(name + " did not get ready: " + output().strip());
      }
      Thread.sleep(20);
    }
  }

  /** Waits for a clean exit, and returns the output. */
  String finish() throws IOException, InterruptedException {
    if (process.waitFor() != 0) {
      throw new IOException(name + " failed: " + output().strip());
    }
    return output();
  }

  /** User and system time so far, with that of its own children. */
  Duration cpu() {
    return Stream.concat(Stream.of(process.toHandle()), process.descendants())
        .map(each -> each.info().totalCpuDuration().orElse(Duration.ZERO))
        .reduce(Duration.ZERO, Duration::plus);
  }

  long residentBytes() throws IOException {
    return status("VmRSS");
  }

  long peakResidentBytes() throws IOException {
    return status("VmHWM");
  }

  private long status(String field) throws IOException {
    String status = Files.readString(Path.of("/proc/" + process.pid() + "/status"));
    Matcher kib = Pattern.compile(field + ":\\s*(\\d+) kB").matcher(status);
    if (!kib.find()) {
      throw new IOException(name + " has ended: " + output().strip());
    }
    return Long.parseLong(kib.group(1)) * 1024;
  }

  @Override
  public void close() {
    List<ProcessHandle> children = process.descendants().toList();
    process.destroy();
    process.onExit().completeOnTimeout(process, 15, TimeUnit.SECONDS).join();
    process.destroyForcibly();
    children.forEach(ProcessHandle::destroyForcibly);
  }
}
