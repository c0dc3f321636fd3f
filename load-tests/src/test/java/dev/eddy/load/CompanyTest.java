package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.eddy.gateway.Node;
import dev.eddy.gateway.client.AdminClient;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.HostPort;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.OperatorKey;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.swarm.internal.orders.SignedOrder;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What changes under running nodes: their keys, their map and their operator's orders. */
class CompanyTest extends PatientSiteFixture {
  private int played;

  private void allPlay(int nodes) {
    String path = "/s" + played++ + ".ts";
    IntStream.range(0, nodes)
        .forEach(node -> assertThat(get(node, path).body()).isEqualTo(segment(path)));
    assertThat(origin.requests(path)).hasSize(1);
  }

  private void replace(Path file, Path with) throws IOException {
    Files.move(Files.copy(with, folder.resolve("draft")), file, StandardCopyOption.ATOMIC_MOVE);
  }

  private Path keyFile(int node, String name) {
    return folder.resolve(node + "." + name);
  }

  private void addWithKeys(int node, Path first) throws Exception {
    replace(keyFile(node, "first"), first);
    site.add(
        settings ->
            settings.with(
                "swarm-key",
                keyFile(node, "first").toString(),
                keyFile(node, "second").toString()));
  }

  /** Viewers watch for longer than a node takes to read its files. */
  private void watchAWhile() {
    await()
        .during(Duration.ofMillis(1500))
        .pollInterval(Duration.ofMillis(400))
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(() -> allPlay(6));
  }

  @Test
  void sixNodesChangeTheirKeyWhileViewersWatchAndOneWithOnlyTheOldIsOut() throws Exception {
    Path old = folder.resolve("old");
    Path fresh = folder.resolve("new");
    SwarmKey.generate().writeNew(old);
    SwarmKey.generate().writeNew(fresh);
    site = new Site(folder.resolve("site"), settings(), Node.Wiring.DIRECT);
    for (int node = 0; node < 7; node++) {
      addWithKeys(node, old);
    }
    site.awaitConnected();
    for (int node = 0; node < 6; node++) {
      replace(keyFile(node, "second"), fresh);
    }
    watchAWhile();
    addWithKeys(7, fresh);
    until(() -> site.node(7).status().peers() == 6);
    site.stop(7);

    for (int node = 0; node < 6; node++) {
      replace(keyFile(node, "first"), fresh);
    }
    until(() -> site.node(6).status().peers() == 0);
    watchAWhile();

    assertThat(origin.requests()).hasSize(played);
    assertThat(IntStream.range(0, 6).map(node -> site.node(node).status().peers())).containsOnly(5);
    assertThat(site.node(6).status().peers()).isZero();
  }

  @Test
  void aChangedMapMovesANodeAndAWrongOneLeavesTheLastInForce() throws Exception {
    Path map =
        Files.writeString(
            folder.resolve("sites.csv"), "site,subnets,sharing\nlyon,127.0.0.0/8,on\n");
    start(2, "site-map", map.toString());
    allPlay(2);

    Files.writeString(map, "site,subnets,sharing\nporto,127.0.0.0/88,on\n");
    until(() -> site.node(0).status().advice().values().toString().contains("line 2"));
    assertThat(site.node(0).status().place().site()).isEqualTo("lyon");
    allPlay(2);

    Files.writeString(map, "site,subnets,sharing\nvpn,127.0.0.0/8,off\n");
    until(
        () ->
            IntStream.range(0, 2)
                .allMatch(node -> site.node(node).status().place().label().equals("off")));
    IntStream.range(0, 2).forEach(node -> get(node, "/alone.ts"));
    assertThat(origin.requests("/alone.ts")).hasSize(2);
  }

  private AdminClient admin(int node) {
    return new AdminClient(
        HostPort.parse(site.node(node).adminUrl().substring("http://".length())), null);
  }

  private String setting(int node, String name) {
    return site.node(node).status().settings().text(Flags.named(name));
  }

  private void order(int node, Identity key, Order order) throws IOException {
    byte[] signed =
        SignedOrder.sign(order, key, System.currentTimeMillis(), played++).signed().toByteArray();
    admin(node)
        .send(
            "POST",
            "/api/orders",
            JsonObject.of("order", Base64.getEncoder().encodeToString(signed)));
  }

  @Test
  void withAnOperatorAMembersOrdersAreDroppedAndChangeNothing() throws Exception {
    OperatorKey.writeNew(folder.resolve("operator"));
    Identity operator = OperatorKey.readSecret(folder.resolve("operator"));
    UnaryOperator<Settings> trusting =
        settings -> settings.with("trust-operator", folder.resolve("operator.pub").toString());
    start(2);
    admin(0).send("PATCH", "/api/settings?scope=site", JsonObject.of("upload-limit", "1Mbit"));
    admin(1).send("PATCH", "/api/settings", JsonObject.of("prefetch", "2"));
    until(() -> setting(1, "upload-limit").equals("1Mbit"));

    site.restart(1, trusting);
    site.awaitConnected();
    get(1, "/kept.ts");
    admin(0).send("POST", "/api/purge", JsonObject.of("prefix", "/"));
    admin(0).send("PATCH", "/api/settings?scope=site", JsonObject.of("upload-limit", "2Mbit"));
    // Orders come in sequence, so this one comes last.
    order(0, operator, new Order.Settings("default", Map.of("max-bitrate", "3Mbit")));
    until(() -> setting(1, "max-bitrate").equals("3Mbit"));

    assertThat(get(1, "/kept.ts").cacheStatus()).endsWith("hit");
    assertThatThrownBy(() -> admin(1).send("POST", "/api/purge", JsonObject.of("prefix", "/")))
        .hasMessageContaining("--operator-key");
    assertThatThrownBy(() -> order(1, Identity.generate(), new Order.Purge(origin.url(), "/")))
        .hasMessageContaining("--trust-operator");
    site.restart(1, trusting);
    assertThat(Stream.of("upload-limit", "prefetch", "max-bitrate").map(name -> setting(1, name)))
        .containsExactly("none", "2", "3Mbit");
  }

  @Test
  void aSitesSettingReachesANewMemberWhenItsAuthorIsAway() throws Exception {
    start(2);
    admin(0).send("PATCH", "/api/settings?scope=site", JsonObject.of("prefetch", "3"));
    until(() -> setting(1, "prefetch").equals("3"));
    site.stop(0);
    site.restart(1);

    int newcomer = site.add(UnaryOperator.identity());

    until(() -> setting(newcomer, "prefetch").equals("3"));
  }
}
