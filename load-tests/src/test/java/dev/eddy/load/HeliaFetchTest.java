package dev.eddy.load;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.testkit.HeliaPeer;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class HeliaFetchTest extends PatientSiteFixture {
  @Test
  void heliaFetchesASegmentsBlocksFromANodeAndIsNoMember() throws Exception {
    start(1);
    byte[] segment = get(0, "/a.ts").body();
    List<String> cids = new ArrayList<>();
    for (int at = 0; at < SEGMENT; at += Block.SIZE) {
      cids.add(Cid.of(ByteBuffer.wrap(segment, at, Math.min(Block.SIZE, SEGMENT - at))).toString());
    }
    try (HeliaPeer helia = HeliaPeer.start(folder.resolve("site/swarm.key"))) {
      helia.call("dial", Map.of("address", site.node(0).status().addresses().get(0)));
      JsonNode got = helia.call("get", Map.of("cids", cids));
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(segment("/a.ts"));
      assertThat(got.path("sha256").asText()).isEqualTo(HexFormat.of().formatHex(hash));
      assertThat(site.node(0).status().peers()).isZero();
    }
    assertThat(origin.requests("/a.ts")).hasSize(1);
  }
}
