package dev.eddy.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.eddy.p2p.SwarmKey;
import dev.eddy.testkit.IntegrationTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@IntegrationTest
class MdnsTest {
  @TempDir Path folder;

  @Test
  void nodesFindTheirOwnSwarmByMdnsAloneAndIgnoreAnother() throws Exception {
    SwarmKey.generate().writeNew(folder.resolve("ours"));
    SwarmKey.generate().writeNew(folder.resolve("theirs"));
    try (NamespaceLan lan = new NamespaceLan()) {
      List<List<String>> machines = List.of(lan.machine(), lan.machine(), lan.machine());
      try (EddyProcess stranger = serve(machines.get(0), "theirs");
          EddyProcess one = serve(machines.get(1), "ours");
          EddyProcess two = serve(machines.get(2), "ours")) {
        List<EddyProcess> nodes = List.of(stranger, one, two);
        for (EddyProcess node : nodes) {
          node.awaitOut("(ready)");
        }
        await()
            .atMost(Duration.ofSeconds(60))
            .untilAsserted(
                () -> {
                  for (int i = 0; i < 3; i++) {
                    assertThat(lan.get(machines.get(i), 8081, "/api/status"))
                        .containsPattern("\"peers\" ?: ?" + Math.min(i, 1));
                  }
                });
        for (EddyProcess node : nodes) {
          assertThat(node.out() + node.err()).doesNotContain("WARN", "ERROR");
        }

        lan.renumber(machines.get(1), "192.0.2.101");
        await()
            .atMost(Duration.ofSeconds(60))
            .untilAsserted(
                () ->
                    assertThat(lan.get(machines.get(1), 8081, "/api/status"))
                        .contains("/ip4/192.0.2.101/")
                        .doesNotContain("/ip4/192.0.2.2/"));
        assertThat(lan.get(machines.get(1), 8081, "/metrics"))
            .contains("{event=\"network-changed\"} 1");
        await()
            .atMost(Duration.ofSeconds(60))
            .until(() -> lan.connections(machines.get(2)).contains("192.0.2.101"));
        assertThat(lan.connections(machines.get(1))).doesNotContainPattern("192\\.0\\.2\\.2\\b");
      }
    }
  }

  private EddyProcess serve(List<String> machine, String key) throws IOException {
    return new EddyProcess(
        machine,
        folder,
        "serve",
        "--mdns",
        "--origin",
        "http://127.0.0.1:9",
        "--swarm-key",
        folder.resolve(key).toString(),
        "--data-dir",
        Files.createTempDirectory(folder, "data").toString());
  }
}
