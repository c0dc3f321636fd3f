package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Only what has failed waits, or goes to the backup. */
class WaitingTest extends NodeFixture {
  private static Reply busy(int status) {
    return Reply.status(status).header("Retry-After", "60");
  }

  @ParameterizedTest
  @ValueSource(ints = {429, 503})
  void oneUrlWaitsAlone(int status) {
    origin.on("/thumb.jpg", busy(status));
    origin.on("/s.ts", Reply.text("x"));

    assertThat(get("/thumb.jpg").status()).isEqualTo(status);
    assertThat(get("/s.ts").status()).isEqualTo(200);
    assertThat(get("/thumb.jpg").status()).isEqualTo(status);
    assertThat(origin.requests("/thumb.jpg")).hasSize(1);
  }

  @Test
  void oneViewerWaitsAlone() {
    origin.otherwise(
        request -> request.header("Cookie").equals("id=ann") ? busy(503) : Reply.text("x"));
    for (int i = 0; i < 5; i++) {
      assertThat(get("/s" + i + ".ts", "Cookie", "id=ann").status()).isEqualTo(503);
    }
    assertThat(get("/s0.ts", "Cookie", "id=bob").status()).isEqualTo(200);
  }

  @Test
  void aHostThatFailsAsAWholeIsSpared() {
    origin.otherwise(request -> busy(503));
    for (int i = 0; i < 10; i++) {
      assertThat(get("/s" + i + ".ts").status()).isEqualTo(503);
    }
    assertThat(origin.requests().size()).isLessThan(6);
  }

  @Test
  void oneUrlsErrorSendsNoOtherToTheBackup() {
    try (TestOrigin backup = new TestOrigin()) {
      origin.on("/thumb.jpg", Reply.status(500));
      origin.on("/s.ts", Reply.text("x"));
      start("backup-origin", backup.url());

      get("/thumb.jpg");
      assertThat(get("/s.ts").text()).isEqualTo("x");
      assertThat(backup.requests("/s.ts")).isEmpty();
    }
  }
}
