package dev.eddy.cli.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.eddy.testkit.Tools;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.opentest4j.TestAbortedException;

/** A site under a {@link FaultSchedule}, and what must hold afterwards. See docs/testing.md. */
final class FaultRun implements AutoCloseable {
  /** Pools start threads and keep connections on demand, so a baseline is not exact. */
  private static final NodeProcess.Usage SLACK =
      new NodeProcess.Usage(8, 8, 4, 8 * 1024, 96 * 1024);

  private static final Duration PATIENCE = Duration.ofMinutes(2);

  final FaultyOrigin origin = new FaultyOrigin();
  final ProcessSite site;

  /** Both are null without the privileges for them, and then DNS and disks have no faults. */
  private MountNamespace namespace;

  private FaultyNetwork network;

  FaultRun(Path folder) throws IOException {
    if (Stream.of("unshare", "nsenter", "mount").allMatch(tool -> Tools.find(tool).isPresent())) {
      try {
        TestDns dns = new TestDns();
        network = new FaultyNetwork(dns, origin);
        namespace = new MountNamespace(folder.toAbsolutePath());
        namespace.use(dns);
      } catch (TestAbortedException e) {
        System.out.println("No DNS or disk faults: " + e.getMessage());
        closeSurroundings();
      }
    }
    site =
        new ProcessSite(folder, namespace, network == null ? origin.server().url() : network.url());
  }

  InvariantChecker referee() {
    return new InvariantChecker(site, origin, network);
  }

  /** Runs outside Maven. The folder, which must not exist, keeps the nodes' logs. */
  public static void main(String[] args) throws Exception {
    try (FaultRun run = new FaultRun(Files.createDirectory(Path.of(args[0])))) {
      FaultSchedule schedule = scheduleAskedFor();
      System.out.println(schedule);
      run.site.start();
      ScheduledExecutorService reports = Executors.newSingleThreadScheduledExecutor();
      try {
        var unused = reports.scheduleAtFixedRate(run::report, 3, 3, TimeUnit.MINUTES);
        System.out.println("Passed. " + run.endure(schedule));
      } finally {
        reports.shutdownNow();
      }
    }
  }

  private void report() {
    try {
      System.out.println(origin.second() + " s, node 0: " + site.node(0).usage());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static FaultSchedule scheduleAskedFor() {
    long seconds =
        Long.getLong("eddy.faults.seconds", "true".equals(System.getenv("CI")) ? 60 : 10);
    return FaultSchedule.of(Long.getLong("eddy.faults.seed", 1), Duration.ofSeconds(seconds));
  }

  /** Gives a summary, or fails with the seed and the schedule. */
  String endure(FaultSchedule asked) throws IOException {
    FaultSchedule schedule =
        network == null ? asked.without(Set.of(Fault.Lane.DNS, Fault.Lane.DISK)) : asked;
    InvariantChecker referee = referee();
    String usage = "";
    try {
      watch(referee, schedule.seed(), () -> awaitSavings(referee, 2));
      List<NodeProcess.Usage> before = idleUsage();
      pin();
      watch(
          referee,
          schedule.seed(),
          () -> {
            new FaultInjector(site, origin, network, referee).follow(schedule);
            if (referee.breaches().isEmpty()) {
              site.awaitConnected();
              awaitSavings(referee, 3);
            }
          });
      if (referee.breaches().isEmpty()) {
        checkPins(referee);
        usage = "\nbefore " + before + "\nafter  " + awaitBaseline(before);
      }
    } catch (RuntimeException | AssertionError e) {
      referee.breach(e.toString());
    }
    readLogs(referee);
    if (!referee.breaches().isEmpty()) {
      throw new AssertionError(
          String.join("\n", referee.breaches()) + "\n" + referee.tally() + "\n" + schedule);
    }
    return referee.tally() + usage;
  }

  void watch(InvariantChecker referee, long seed, Runnable meanwhile) {
    FaultRunViewers viewers = new FaultRunViewers(referee, origin, seed);
    try (viewers) {
      meanwhile.run();
    }
  }

  /** Until, for so many new seconds in a row, one copy of both streams has fed all the nodes. */
  void awaitSavings(InvariantChecker referee, int seconds) {
    long first = origin.second();
    await("savings: one origin fetch for each segment")
        .atMost(PATIENCE)
        .until(
            () -> {
              long last = origin.second() - 1;
              return last - seconds + 1 >= first
                  && LongStream.rangeClosed(last - seconds + 1, last)
                      .boxed()
                      .flatMap(
                          s -> Stream.of(FaultyOrigin.liveSegment(s), FaultyOrigin.filmSegment(s)))
                      .allMatch(path -> referee.servedByAll(path) && origin.sentOnce(path));
            });
  }

  private void pin() {
    site.tellAll("POST", "pins", new JsonObject().put("url", FaultyOrigin.PINNED), 200);
    for (int i = 0; i < ProcessSite.NODES; i++) {
      int node = i;
      await().atMost(PATIENCE).until(() -> site.api(node, "pins").contains("\"complete\""));
    }
  }

  /** With no origin and no peer, so that only the node's own disk can answer. */
  private void checkPins(InvariantChecker referee) {
    origin.fallIll(new Fault(0, 0, Fault.Kind.FAIL, 0, 0));
    site.cut((a, b) -> true);
    try (WorkerThreads crew = new WorkerThreads(referee)) {
      crew.start(
          "pins",
          () -> {
            for (int node = 0; node < ProcessSite.NODES; node++) {
              for (int i = 0; i < FaultyOrigin.PINNED_SEGMENTS; i++) {
                assertThat(referee.get(node, "/pinned/" + i + ".ts"))
                    .as("pinned at node %d", node)
                    .isPresent();
              }
            }
          });
    }
    origin.recover();
    site.cut((a, b) -> false);
    site.tellAll("DELETE", "pins", new JsonObject().put("url", FaultyOrigin.PINNED), 200);
    site.awaitConnected();
  }

  private List<NodeProcess.Usage> idleUsage() throws IOException {
    site.emptyCaches();
    List<NodeProcess.Usage> usage = new ArrayList<>();
    for (int node = 0; node < ProcessSite.NODES; node++) {
      usage.add(site.node(node).usage());
    }
    return usage;
  }

  private List<NodeProcess.Usage> awaitBaseline(List<NodeProcess.Usage> before) throws IOException {
    await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofSeconds(1))
        .untilAsserted(() -> assertThat(idleUsage()).zipSatisfy(before, FaultRun::assertBackAt));
    return idleUsage();
  }

  private static void assertBackAt(NodeProcess.Usage now, NodeProcess.Usage before) {
    assertThat(now.threads()).isLessThanOrEqualTo(before.threads() + SLACK.threads());
    assertThat(now.descriptors()).isLessThanOrEqualTo(before.descriptors() + SLACK.descriptors());
    assertThat(now.buffers()).isLessThanOrEqualTo(before.buffers() + SLACK.buffers());
    assertThat(now.heapKib()).isLessThanOrEqualTo(before.heapKib() + SLACK.heapKib());
    assertThat(now.residentKib()).isLessThanOrEqualTo(before.residentKib() + SLACK.residentKib());
  }

  /** A stack trace is an exception that nothing expected. */
  void readLogs(InvariantChecker referee) throws IOException {
    Pattern trouble = Pattern.compile("(?m)^.*LEAK.*|^(.*\\R){1,2}(\\tat .*\\R){1,8}");
    for (int node = 0; node < ProcessSite.NODES; node++) {
      Matcher found = trouble.matcher(site.node(node).log());
      if (found.find()) {
        referee.breach("node " + node + " logged: " + found.group());
      }
    }
  }

  @Override
  public void close() {
    site.close();
    closeSurroundings();
    origin.close();
  }

  private void closeSurroundings() {
    if (namespace != null) {
      namespace.close();
    }
    if (network != null) {
      network.close();
    }
    namespace = null;
    network = null;
  }
}
