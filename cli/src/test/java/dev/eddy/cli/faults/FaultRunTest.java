package dev.eddy.cli.faults;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cli.InstrumentedServe;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** One site of node processes, since starting them is most of the cost. The last test ends one. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "it sends signals")
@Order(1) // The longest class starts first, and the others run while it waits.
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Timeout(value = 1, unit = TimeUnit.DAYS) // The run's length is a setting; every wait has a limit.
@IntegrationTest
class FaultRunTest {
  @TempDir static Path folder;
  private static FaultRun run;
  private static ProcessSite site;

  @BeforeAll
  @Timeout(300)
  static void start() throws IOException {
    run = new FaultRun(folder);
    site = run.site;
    site.start();
  }

  @AfterAll
  static void stop() {
    run.close();
  }

  @Test
  @Order(1)
  void noFaultCostsAViewerAWrongByteOrANodeItsResources() throws IOException {
    assertThat(run.endure(FaultRun.scheduleAskedFor()))
        .contains("fault: KILL", "right: swarm", "right: hit");
  }

  @Test
  @Order(2)
  void aRollingRestartFailsNoRequestToTheNodesThatAreUp() throws Exception {
    InvariantChecker referee = run.referee();
    FaultRunViewers viewers = new FaultRunViewers(referee, run.origin, 1);
    try (viewers) {
      for (int node = 0; node < ProcessSite.NODES; node++) {
        site.stop(node);
        site.start(node);
      }
      site.awaitConnected();
    }
    run.readLogs(referee);
    assertThat(referee.breaches()).isEmpty();
    assertThat(referee.tally()).containsKey("right: hit").doesNotContainKeys("failed: origin ill");
  }

  @Test
  @Order(3)
  void sigtermEndsReadinessSaysGoodbyeFinishesResponsesAndWritesTheLogs() throws Exception {
    NodeProcess node = site.node(0);
    NodeProcess.Life life = node.life();
    String id = new JsonObject(site.api(0, "status")).getString("peerId");
    assertThat(site.api(1, "peers")).contains(id);
    byte[] body = Bytes.random(1, 600_000);
    CountDownLatch gate = new CountDownLatch(1);
    // Several, so that some come by way of a peer and some are this node's to fetch.
    List<InputStream> responses = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      responses.add(begin(life, "/last/" + i + ".ts", body, gate));
    }
    InputStream endless = begin(life, "/endless.ts", body, new CountDownLatch(1));

    node.terminate();
    until(() -> Response.from(life.admin() + "/readyz").status() == 503);
    gate.countDown();

    for (InputStream response : responses) {
      assertThat(response).hasBinaryContent(body);
    }
    site.awaitCleanExit(0);
    assertThatThrownBy(endless::readAllBytes).isInstanceOf(IOException.class);
    // A member that goes without a goodbye stays listed, as not connected.
    await().atMost(Duration.ofSeconds(10)).until(() -> !site.api(1, "peers").contains(id));
    assertThat(Files.readAllLines(node.accessLog()))
        .filteredOn(line -> line.contains(" /last/") && line.contains(" 200 600000 "))
        .hasSize(responses.size());
    String lastBlock = Cid.of(ByteBuffer.wrap(body).position(2 * Block.SIZE)).toString();
    Files.copy(node.data().resolve("delays.db"), folder.resolve("delays.db"));
    assertThat(InstrumentedServe.delays(folder)).contains(lastBlock);
  }

  private static InputStream begin(
      NodeProcess.Life life, String path, byte[] body, CountDownLatch gate) {
    run.origin.server().on(path, Reply.file(body).etag("1").pausingAt(300_000, gate));
    return Response.stream(life.players() + path).body();
  }
}
