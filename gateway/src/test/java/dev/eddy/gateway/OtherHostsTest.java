package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.HostAndPort;
import io.vertx.core.net.PemTrustOptions;
import java.io.IOException;
import java.net.URI;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A request that is meant for another host never reaches the origin. */
class OtherHostsTest extends NodeFixture {
  private final TestOrigin other = new TestOrigin();

  @AfterEach
  void stopOther() {
    other.close();
  }

  private String ask(String target, String host) throws IOException {
    return RawRequest.ask(
        url(""),
        "GET " + target + " HTTP/1.1",
        "Host: " + host,
        "Authorization: Bearer b",
        "Connection: close");
  }

  @Test
  void aRequestForAnotherHostIsRefused() throws IOException {
    start("allow-host", other.host());
    String own = URI.create(url("")).getAuthority();

    assertThat(ask("/s.ts", other.host())).startsWith("HTTP/1.1 421").contains("/_eddy/");
    assertThat(ask(other.url() + "/s.ts", own)).startsWith("HTTP/1.1 421");
    assertThat(ask("http://127.0.0.1:1/s.ts", own)).startsWith("HTTP/1.1 403");
    assertThat(origin.requests()).isEmpty();
  }

  @Test
  void theNodeStillAnswersUnderItsOwnNames() throws IOException {
    origin.on("/s.ts", Reply.text("x"));
    start("allow-host", other.host() + "\n*.a.test");

    assertThat(ask("/s.ts", "node.a.test")).startsWith("HTTP/1.1 200");
    assertThat(ask("/s.ts", origin.host())).startsWith("HTTP/1.1 200");
    assertThat(ask(origin.url() + "/s.ts", origin.host())).startsWith("HTTP/1.1 200");
    assertThat(ask(url("/s.ts"), "localhost")).startsWith("HTTP/1.1 200");
  }

  @Test
  void anHttp2AuthorityCountsAsAHost() throws Exception {
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, "IP:127.0.0.1");
    String cert = pem.cert().toString();
    Settings settings =
        Settings.of(
            "origin", origin.url(),
            "allow-host", "b.test",
            "listen", "127.0.0.1:0",
            "admin", "127.0.0.1:0",
            "p2p-listen", "/ip4/127.0.0.1/tcp/0",
            "delay-log", "off",
            "data-dir", folder.resolve("secure").toString(),
            "tls-cert", cert,
            "tls-key", pem.key().toString());
    Vertx vertx = Vertx.vertx();
    try (Node secure = Node.start(settings, Node.Wiring.DIRECT)) {
      HttpClient client =
          vertx.createHttpClient(
              new HttpClientOptions()
                  .setSsl(true)
                  .setUseAlpn(true)
                  .setProtocolVersion(HttpVersion.HTTP_2)
                  .setTrustOptions(new PemTrustOptions().addCertPath(cert)));
      HttpClientResponse got =
          client
              .request(
                  HttpMethod.GET, URI.create(secure.playerUrl()).getPort(), "127.0.0.1", "/s.ts")
              .compose(request -> request.authority(HostAndPort.authority("B.test")).send())
              .await();

      assertThat(got.version()).isEqualTo(HttpVersion.HTTP_2);
      assertThat(got.statusCode()).isEqualTo(421);
      assertThat(origin.requests()).isEmpty();
    } finally {
      vertx.close().await();
    }
  }
}
