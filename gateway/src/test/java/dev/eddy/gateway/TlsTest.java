package dev.eddy.gateway;

import static com.github.tomakehurst.wiremock.client.WireMock.any;
import static com.github.tomakehurst.wiremock.client.WireMock.anyUrl;
import static com.github.tomakehurst.wiremock.client.WireMock.ok;
import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.tomakehurst.wiremock.WireMockServer;
import com.github.tomakehurst.wiremock.verification.LoggedRequest;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.WireMockOrigin;
import io.vertx.core.Vertx;
import io.vertx.core.http.Http2Settings;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.http.StreamResetException;
import io.vertx.core.net.PemTrustOptions;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.cert.Certificate;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class TlsTest extends NodeFixture {
  private static final String HERE = "IP:127.0.0.1";
  private final Vertx vertx = Vertx.vertx();
  private Node secureNode;
  private WireMockServer secureOrigin;

  @AfterEach
  void closeServers() {
    if (secureNode != null) {
      secureNode.close();
    }
    if (secureOrigin != null) {
      secureOrigin.stop();
    }
    vertx.close().await();
  }

  private void serve(TestCertificates pem) throws StartException {
    serve(pem, "75s");
  }

  private void serve(TestCertificates pem, String timeout) throws StartException {
    Settings settings =
        Settings.of(
            "origin",
            origin.url(),
            "listen",
            "127.0.0.1:0",
            "admin",
            "127.0.0.1:0",
            "p2p-listen",
            "/ip4/127.0.0.1/tcp/0",
            "delay-log",
            "off",
            "data-dir",
            folder.resolve("secure").toString(),
            "tls-cert",
            pem.cert().toString(),
            "tls-key",
            pem.key().toString());
    secureNode = Node.start(settings.with("player-timeout", timeout), Node.Wiring.DIRECT);
  }

  private HttpResponse<InputStream> play(TestCertificates pem, String target) throws Exception {
    return HttpClient.newBuilder()
        .sslContext(TestCertificates.trusting(pem))
        .proxy(HttpClient.Builder.NO_PROXY)
        .build()
        .send(
            HttpRequest.newBuilder(URI.create(secureNode.playerUrl() + target)).build(),
            HttpResponse.BodyHandlers.ofInputStream());
  }

  private String secureOrigin(TestCertificates pem) throws Exception {
    secureOrigin =
        new WireMockServer(
            WireMockOrigin.options()
                .httpDisabled(true)
                .dynamicHttpsPort()
                .keystoreType("PKCS12")
                .keystorePath(pem.keyStore().toString())
                .keystorePassword(TestCertificates.PASSWORD)
                .keyManagerPassword(TestCertificates.PASSWORD));
    secureOrigin.start();
    secureOrigin.stubFor(any(anyUrl()).willReturn(ok("secure")));
    return "https://127.0.0.1:" + secureOrigin.httpsPort();
  }

  /** Fetches through the node, and gives the protocol and the host that the origin was asked by. */
  private String askSecureOrigin() {
    secureOrigin.resetRequests();
    assertThat(get("/a").text()).isEqualTo("secure");
    LoggedRequest seen = secureOrigin.getAllServeEvents().get(0).getRequest();
    return seen.getProtocol() + " " + seen.getHost();
  }

  @Test
  void http2CarriesALargeBodyAndShowsABrokenOne() throws Exception {
    byte[] large = Bytes.random(1, 6_000_000);
    CountDownLatch gate = new CountDownLatch(1);
    origin.on("/a.ts", Reply.file(large));
    origin.on("/b.ts", Reply.file(large).chunked().pausingAt(300_000, gate).droppingAt(300_000));
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.RSA, HERE);
    serve(pem);

    HttpResponse<InputStream> whole = play(pem, "/a.ts");
    assertThat(whole.version()).isEqualTo(HttpClient.Version.HTTP_2);
    assertThat(whole.body().readAllBytes()).isEqualTo(large);
    InputStream broken = play(pem, "/b.ts").body();
    gate.countDown();
    assertThatThrownBy(broken::readAllBytes).isInstanceOf(IOException.class);
  }

  @Test
  void anHttp2StreamThatIsNotReadIsResetAndItsConnectionGoesOn() throws Exception {
    origin.on("/large.ts", Reply.file(new byte[2_000_000]));
    origin.on("/small.ts", Reply.text("well"));
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, HERE);
    serve(pem, "1s");
    String node = secureNode.playerUrl();
    var client =
        vertx.createHttpClient(
            new HttpClientOptions()
                .setUseAlpn(true)
                .setProtocolVersion(HttpVersion.HTTP_2)
                .setHttp2ConnectionWindowSize(1 << 20)
                .setTrustOptions(new PemTrustOptions().addCertPath("" + pem.cert())));
    CompletableFuture<Throwable> reset = new CompletableFuture<>();

    HttpClientRequest stalled =
        client.request(new RequestOptions().setAbsoluteURI(node + "/large.ts")).await();
    stalled.response().onSuccess(response -> response.pause().exceptionHandler(reset::complete));
    stalled.end();

    assertThat(reset.get()).isInstanceOf(StreamResetException.class);
    HttpClientRequest next =
        client.request(new RequestOptions().setAbsoluteURI(node + "/small.ts")).await();
    assertThat(next.connection()).isSameAs(stalled.connection());
    assertThat(next.send().await().statusCode()).isEqualTo(200);
    assertThat(next.connection().remoteSettings().get(Http2Settings.MAX_CONCURRENT_STREAMS))
        .isEqualTo(256);
  }

  @Test
  void aRenewedCertificateReachesEveryLoop() throws Exception {
    TestCertificates old = TestCertificates.make(folder, TestCertificates.RSA, HERE);
    TestCertificates renewed = TestCertificates.make(folder, TestCertificates.EC, HERE);
    TestCertificates live =
        new TestCertificates(folder.resolve("cert.pem"), folder.resolve("key.pem"));
    Files.copy(old.cert(), live.cert());
    Files.copy(old.key(), live.key());
    serve(live);
    Files.write(live.cert(), Files.readAllBytes(renewed.cert()));
    assertThat(shown(TestCertificates.trusting(old, renewed))).isEqualTo(old.read());
    Files.write(live.key(), Files.readAllBytes(renewed.key()));

    Certificate last;
    do {
      last = shown(TestCertificates.trusting(old, renewed));
    } while (!last.equals(renewed.read()));
    for (int i = 0; i < 2 * Runtime.getRuntime().availableProcessors(); i++) {
      assertThat(shown(TestCertificates.trusting(old, renewed))).isEqualTo(renewed.read());
    }
  }

  private Certificate shown(SSLContext context) throws IOException {
    int port = URI.create(secureNode.playerUrl()).getPort();
    try (SSLSocket socket =
        (SSLSocket) context.getSocketFactory().createSocket("127.0.0.1", port)) {
      return socket.getSession().getPeerCertificates()[0];
    }
  }

  @Test
  void aPairThatCannotServeStopsTheStartWithTheCause() throws Exception {
    TestCertificates one = TestCertificates.make(folder, TestCertificates.EC, HERE);
    TestCertificates other = TestCertificates.make(folder, TestCertificates.EC, HERE);

    assertThatThrownBy(() -> serve(new TestCertificates(one.cert(), other.key())))
        .hasMessageContaining("is not the key of");
    assertThatThrownBy(() -> serve(new TestCertificates(one.key(), one.cert())))
        .hasMessageContaining("not a PEM certificate");
    assertThatThrownBy(() -> serve(new TestCertificates(one.cert(), folder.resolve("none"))))
        .hasMessageContaining("missing");
  }

  @Test
  void anOriginIsVerifiedAndSpokenToInHttp2() throws Exception {
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, HERE);
    String secure = secureOrigin(pem);
    start("origin", secure);
    assertThat(get("/a").text()).contains("--origin-ca");
    start("origin", secure, "origin-ca", pem.cert().toString());
    assertThat(askSecureOrigin()).isEqualTo("HTTP/2.0 127.0.0.1");
    start("origin", secure, "origin-ca", pem.cert().toString(), "origin-header", "Host: v.test");
    assertThat(askSecureOrigin()).isEqualTo("HTTP/2.0 v.test");
  }

  @Test
  void aChangedAuthorityIsTrustedWithNoRestart() throws Exception {
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, HERE);
    Path authority =
        Files.copy(
            TestCertificates.make(folder, TestCertificates.RSA, HERE).cert(),
            folder.resolve("ca.pem"));
    start("origin", secureOrigin(pem), "origin-ca", authority.toString());
    assertThat(get("/a").text()).contains("--origin-ca");

    Files.copy(pem.cert(), authority, StandardCopyOption.REPLACE_EXISTING);

    until(() -> get("/a").status() == 200);
  }

  @Test
  void aTrustedCertificateForAnotherNameIsRefused() throws Exception {
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, "DNS:other.test");
    start("origin", secureOrigin(pem), "origin-ca", pem.cert().toString());
    Response got = get("/a");

    assertThat(got.status()).isEqualTo(502);
    assertThat(got.text()).contains("not trusted for its name");
  }

  @Test
  void aProxyTunnelsHttpsAndIsAskedForPlainHttp() throws Exception {
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, HERE);
    String secure = secureOrigin(pem);
    origin.on("/a", Reply.text("plain"));
    String proxy = "127.0.0.1:" + TestProxy.start(vertx, "me:p@ss");
    String ca = pem.cert().toString();

    start("origin", secure, "origin-ca", ca, "origin-proxy", "http://me:p%40ss@" + proxy);
    assertThat(askSecureOrigin()).isEqualTo("HTTP/2.0 127.0.0.1");
    start("origin-proxy", "http://me:p%40ss@" + proxy);
    assertThat(get("/a?b=%2f").text()).isEqualTo("proxied " + origin.url() + "/a?b=%2f");
    for (String site : new String[] {secure, origin.url()}) {
      start("origin", site, "origin-ca", ca, "origin-proxy", "http://me:hunter2@" + proxy);
      Response refused = get("/a");
      assertThat(refused.status()).isEqualTo(502);
      assertThat(refused.text()).contains("proxy").doesNotContain("hunter2");
    }
    assertThat(origin.requests()).isEmpty();
  }
}
