package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.Holdings;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FetchLimitTest {
  @TempDir Path folder;

  @Test
  void oneFetchTooManyIs503ButARunningOneCanBeJoined() throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      for (int i = 0; i < 4096; i++) {
        assertThat(node.ask("/" + i)).isNotDone();
      }
      assertThat(node.ask("/4096").join().head()).isEqualTo(Answer.errorHead(503));
      assertThat(node.ask("/7")).isNotDone();

      node.unanswered.get(0).failed(new Origin.Failure(504, "silent"));
      node.advance(1);
      assertThat(node.ask("/4096")).isNotDone();
      assertThat(node.unanswered).hasSize(4097);
    }
  }

  @Test
  void peersTakeHalfOfTheFetchesAndLeaveTheRestToViewers() throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      AskingPeer peer = new AskingPeer(node);
      for (int i = 0; i < 4096; i++) {
        peer.ask(VirtualNode.ORIGIN + "/" + i + ".ts");
      }
      assertThat(peer.refusals).hasSize(2048).containsOnly(Holdings.Refusal.FAILED);
      node.files.put("/own.ts", VirtualNode.Document.of("own"));
      assertThat(node.get("/own.ts")).isEqualTo("own");
    }
  }

  @Test
  void oneViewerTooManyWhoWaitsToBeApprovedIs503WithTheNodesOwnReason() throws Exception {
    try (VirtualNode node = new VirtualNode(folder)) {
      for (int i = 0; i < 4096; i++) {
        assertThat(node.ask("/s.ts?token=viewer-" + i)).isNotDone();
      }
      assertThat(node.get("/s.ts?token=one-too-many"))
          .isEqualTo("Eddy: too many viewers are waiting to be approved\n");
    }
  }
}
