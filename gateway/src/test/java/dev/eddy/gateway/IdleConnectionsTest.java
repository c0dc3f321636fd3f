package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Response;
import org.junit.jupiter.api.Test;

/** A request that cannot be sent twice keeps off connections that the origin may be closing. */
class IdleConnectionsTest extends NodeFixture {
  private static final String OK =
      "HTTP/1.1 200 OK\r\nKeep-Alive: timeout=5\r\nContent-Length: 0\r\n\r\n";

  private int post() {
    return Response.send("POST", url("/licence"), "").join().status();
  }

  @Test
  void aPostTakesNoIdleConnection() {
    try (RawOrigin raw =
        new RawOrigin(
            (connection, earlier) -> {
              if (earlier == 0) {
                connection.write(OK);
              } else {
                connection.close();
              }
            })) {
      start("origin", raw.url());
      get("/a");
      assertThat(post()).isEqualTo(200);
      assertThat(post()).isEqualTo(200);
    }
  }
}
