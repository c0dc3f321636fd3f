package dev.eddy.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.request.GuardedKeys;
import dev.eddy.p2p.Holdings;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Earlier releases kept guarded media under a fingerprint that could stand for several files. */
class UnsoundKeysTest {
  private static final String KEY =
      VirtualNode.ORIGIN + "/s.ts?eddy-guarded=" + Cid.of(UTF_8.encode("fingerprint"));

  @Test
  void whatIsStoredUnderOneReachesNoViewerAndNoPeer(@TempDir Path folder) throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      Content wrong = Content.copyOf("another's".getBytes(UTF_8));
      Head head = new Head(200, Headers.of("Content-Length", "9"));
      node.cache.put(
          new Stored(
              new ObjectRecord(ObjectKey.of(KEY), head, 9, wrong.cids(), node.loop.instant(), null),
              Freshness.of(Headers.NONE, node.loop.millis(), 3_600_000)),
          wrong);
      wrong.release();
      node.files.put("/s.ts", VirtualNode.Document.of("your very"));

      assertThat(node.get("/s.ts?token=secret-of-viewer")).isEqualTo("your very");
      assertThat(node.get(KEY.substring(VirtualNode.ORIGIN.length()))).isEqualTo("your very");
      AskingPeer released = new AskingPeer(node);
      released.ask(KEY);
      assertThat(released.records).isEmpty();
      assertThat(released.refusals).containsExactly(Holdings.Refusal.FAILED);
    }
  }

  @Test
  void aPeersOfferUnderOneAnswersNoKeyOfThisRelease() {
    String asked = GuardedKeys.url(VirtualNode.ORIGIN + "/s.ts");
    assertThat(GuardedKeys.isUnsound(asked)).isFalse();
    assertThat(ObjectKey.of(KEY).answers(ObjectKey.of(asked))).isFalse();
  }
}
