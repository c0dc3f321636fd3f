package dev.eddy.gateway.delaylog;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.eddy.gateway.settings.DelayLogTarget.Postgres;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.TestPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@IntegrationTest
class FleetLogTest {
  private static final Duration DAY = Duration.ofDays(1);

  private static TestPostgres server;
  private static Postgres fleet;

  private final long now = DelayRow.micros(Instant.now());

  @TempDir Path folder;

  @BeforeAll
  static void start() throws IOException {
    server = new TestPostgres();
    fleet = target(server.url("postgres"));
  }

  @AfterAll
  static void stop() throws IOException {
    if (server != null) {
      server.close();
    }
  }

  @BeforeEach
  void empty() throws SQLException {
    execute("DROP TABLE IF EXISTS eddy_delays, eddy_delays_schema");
  }

  @Test
  void rowsWaitWithinALimitAndArriveOnceAcrossOutagesAndRestarts() throws Exception {
    FleetDatabase.forWriting(fleet).close();
    Path file = folder.resolve("delays-waiting.db");
    server.stop();
    try (FleetStore store = new FleetStore(fleet, DAY, folder, 5_000)) {
      store.append(rows(0, 5_000));
      assertThatIOException()
          .isThrownBy(() -> store.append(rows(0, 1)))
          .withMessageContaining("limit");
    } finally {
      server.start();
    }
    Path unsent = Files.copy(file, folder.resolve("copy"));
    try (FleetStore store = new FleetStore(fleet, DAY, folder, 6_000)) {
      until(() -> read(Window.ALL).size() == 5_000);
      server.stop();
      store.append(rows(5_000, 5_100));
      server.start();
      until(() -> read(Window.ALL).size() == 5_100);
      until(() -> store.resumptions() == 1);
    }
    // As after a crash between the database's commit and the removal from disk.
    Files.copy(unsent, file, StandardCopyOption.REPLACE_EXISTING);
    try (FleetStore store = new FleetStore(fleet, DAY, folder, 6_000);
        SqliteStore waiting = SqliteStore.forWaiting(folder)) {
      store.append(rows(5_100, 5_200));
      until(() -> waiting.size() == 0);
    }
    assertThat(read(Window.ALL)).isEqualTo(rows(0, 5_200));
    assertThat(read(new Window(now + 1, now + 3))).isEqualTo(rows(10, 30));
  }

  @Test
  void manyNodesMakeTheSchemaAtOnce() throws Exception {
    CyclicBarrier together = new CyclicBarrier(8);
    Callable<Void> node =
        () -> {
          String name = "node " + together.await();
          try (FleetDatabase database = FleetDatabase.forWriting(fleet)) {
            database.insert(Map.of(1L, row(name, "nul\0", now)));
          }
          return null;
        };
    ExecutorService threads = Executors.newFixedThreadPool(8);
    for (Future<Void> done : threads.invokeAll(Collections.nCopies(8, node))) {
      done.get();
    }
    threads.shutdown();
    assertThat(read(Window.ALL)).hasSize(8).allMatch(row -> row.session().equals("nul?"));
  }

  @Test
  void aNodeExpiresTheOldRowsOfAnyNode() throws Exception {
    DelayRow young = row("gone", "s", now - 23 * 3_600_000_000L);
    try (FleetDatabase database = FleetDatabase.forWriting(fleet)) {
      database.insert(Map.of(1L, row("gone", "s", now - 25 * 3_600_000_000L), 2L, young));
    }
    try (FleetStore store = new FleetStore(fleet, DAY, folder, 10)) {
      store.append(rows(0, 1));
      until(() -> read(Window.ALL).equals(List.of(young, rows(0, 1).get(0))));
    }
  }

  @Test
  void aNewerSchemaIsRefusedAndLeftUntouched() throws Exception {
    try (FleetDatabase running = FleetDatabase.forWriting(fleet)) {
      execute("UPDATE eddy_delays_schema SET version = 2");
      assertThatIOException()
          .isThrownBy(() -> running.insert(Map.of(1L, row("me", "s", now))))
          .withMessageContaining("newer");
    }
    assertThatIOException()
        .isThrownBy(() -> FleetDatabase.forWriting(fleet))
        .withMessageContaining("newer");
    assertThatIOException().isThrownBy(() -> read(Window.ALL)).withMessageContaining("newer");
    execute("UPDATE eddy_delays_schema SET version = 1");
    assertThat(read(Window.ALL)).isEmpty();
  }

  @Test
  void aFailureNamesItsCauseAndNeverThePassword() {
    Map.of(
            server.url("postgres"),
            "no delay log",
            server.url("postgres") + "x",
            "refuses the login",
            server.url("postgres").replace('&', ';'),
            "refuses the login",
            server.url("a;password=" + TestPostgres.PASSWORD),
            "no such database")
        .forEach(
            (url, cause) ->
                assertThatIOException()
                    .isThrownBy(() -> FleetDatabase.forReading(target(url)))
                    .withMessageContaining(cause)
                    .withMessageNotContaining(TestPostgres.PASSWORD)
                    .withNoCause());
  }

  /** Ten alike in each microsecond: equal rows are not repetitions. */
  private List<DelayRow> rows(int from, int to) {
    return IntStream.range(from, to)
        .mapToObj(i -> row("me", "http://o/it's \"é\"; -- ?", now + i / 10))
        .toList();
  }

  private static DelayRow row(String node, String session, long at) {
    boolean origin = at % 2 == 0;
    return new DelayRow(
        "b",
        7,
        session,
        node,
        origin ? null : "peer",
        at - 9,
        origin ? null : at - 4,
        at,
        9,
        "fastest",
        at % 3 == 0);
  }

  private static List<DelayRow> read(Window window) throws IOException {
    List<DelayRow> rows = new ArrayList<>();
    DelaySource.of(fleet, window).scan(rows::add);
    return rows;
  }

  private static Postgres target(String url) {
    return (Postgres) Flags.DELAY_LOG.read(List.of(url));
  }

  private static void execute(String sql) throws SQLException {
    try (Connection db = DriverManager.getConnection(fleet.url());
        Statement statement = db.createStatement()) {
      statement.execute(sql);
    }
  }
}
