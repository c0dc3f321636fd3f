package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InvalidationTest {
  @ParameterizedTest
  @ValueSource(strings = {"segment ", "#EXTM3U\n#EXT-X-ENDLIST\n#"})
  void noRequestAfterAChangeGetsTheOldCopyHoweverBusyTheLoopIs(String text, @TempDir Path folder)
      throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      node.files.put("/a", VirtualNode.Document.of(text + "old", "Cache-Control", "max-age=60"));
      node.get("/a");
      node.files.put("/a", VirtualNode.Document.of(text + "new", "Cache-Control", "max-age=60"));
      node.delivery.invalidate(VirtualNode.ORIGIN + "/a");
      assertThat(node.get("/a")).endsWith("new");
    }
  }
}
