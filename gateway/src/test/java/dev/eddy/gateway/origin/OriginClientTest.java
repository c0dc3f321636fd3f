package dev.eddy.gateway.origin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.TestCertificates;
import dev.eddy.p2p.Loop;
import dev.eddy.testkit.IntegrationTest;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.util.NetUtil;
import io.vertx.core.Handler;
import io.vertx.core.Vertx;
import io.vertx.core.http.Http2Settings;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.internal.ContextInternal;
import io.vertx.core.internal.VertxInternal;
import io.vertx.core.net.NetClient;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.PemTrustOptions;
import io.vertx.core.net.TrustOptions;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The origin client on real sockets, through what origins and DNS do. */
@IntegrationTest
@EnabledOnOs(value = OS.LINUX, disabledReason = "it binds 127.0.0.2")
class OriginClientTest {
  /** What every name resolves to. */
  private volatile List<String> addresses = List.of("127.0.0.1");

  @TempDir Path folder;
  private Vertx vertx;
  private OriginClient client;

  @BeforeEach
  void open() {
    vertx = Vertx.vertx();
  }

  private InetAddress[] lookUp(String name) {
    return addresses.stream()
        .map(NetUtil::createInetAddressFromIpAddressString)
        .toArray(InetAddress[]::new);
  }

  @AfterEach
  void close() {
    vertx.close().await();
  }

  private void client(String origin, String backup, TrustOptions trust) {
    ContextInternal context = ((VertxInternal) vertx).createEventLoopContext();
    client =
        new OriginClient(
            context,
            Loop.of(context.nettyEventLoop(), InstantSource.system()),
            new Routes(origin, backup, List.of()),
            new OriginSettings(
                Headers.NONE, null, trust, Duration.ofSeconds(20), Duration.ofSeconds(40)),
            this::lookUp);
  }

  private int serve(
      String address, int port, HttpServerOptions options, Handler<HttpServerRequest> handler) {
    return vertx
        .createHttpServer(options)
        .requestHandler(handler)
        .listen(port, address)
        .await()
        .actualPort();
  }

  private int serveName(String address, int port) {
    return serve(
        address,
        port,
        new HttpServerOptions(),
        request -> request.response().putHeader("At", address).end());
  }

  private HttpServerOptions tls(boolean http2) throws Exception {
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, "DNS:origin.test");
    client("https://origin.test", null, new PemTrustOptions().addCertPath(pem.cert().toString()));
    return new HttpServerOptions()
        .setSsl(true)
        .setUseAlpn(http2)
        .setKeyCertOptions(
            new PemKeyCertOptions()
                .setCertPath(pem.cert().toString())
                .setKeyPath(pem.key().toString()));
  }

  private Head get(String url) {
    return client.headOf("HEAD", url, Headers.NONE).join();
  }

  @Test
  void aNameThatHasLeftItsAddressIsLookedUpAgainAtOnce() {
    addresses = List.of("127.0.0.3");
    String url = "http://origin.test:" + serveName("127.0.0.2", 0);
    client(url, null, null);
    assertThatThrownBy(() -> get(url + "/")).hasMessageContaining("refused");
    addresses = List.of("127.0.0.2");
    assertThat(get(url + "/").headers().get("At")).isEqualTo("127.0.0.2");
    assertThat(client.recoveries()).containsEntry("address-changed", 1L);
  }

  @Test
  void aDeadAddressGivesWayToTheNext() {
    addresses = List.of("127.0.0.3", "127.0.0.1");
    String url = "http://origin.test:" + serveName("127.0.0.1", 0);
    client(url, null, null);
    assertThat(get(url + "/").status()).isEqualTo(200);
  }

  @Test
  void noRequestFailsOnConnectionsThatAreClosedAsTheyAreReused() {
    Set<HttpConnection> used = ConcurrentHashMap.newKeySet();
    List<HttpServerRequest> first = new CopyOnWriteArrayList<>();
    String url =
        "http://127.0.0.1:"
            + serve(
                "127.0.0.1",
                0,
                new HttpServerOptions(),
                request -> {
                  if (!used.add(request.connection())) {
                    request.connection().close();
                  } else if (first.size() == 8) {
                    request.response().end();
                  } else if (first.add(request) && first.size() == 8) {
                    first.forEach(each -> each.response().end());
                  }
                });
    client(url, null, null);
    IntStream.range(0, 8)
        .mapToObj(i -> client.headOf("HEAD", url + "/", Headers.NONE))
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(get(url + "/").status()).isEqualTo(200);
    assertThat(client.recoveries().get("connection-closed")).isGreaterThan(1);
  }

  @Test
  void aListenerHearsInterimResponsesThroughTheLimit() {
    String url =
        "http://127.0.0.1:"
            + serve(
                "127.0.0.1",
                0,
                new HttpServerOptions(),
                request -> {
                  request.response().writeEarlyHints(HttpHeaders.headers().add("Link", "<a>"));
                  request.response().end();
                });
    client(url, null, null);
    CompletableFuture<String> first = new CompletableFuture<>();
    Origin.Listener listener =
        new Origin.Listener() {
          @Override
          public void interim(int status, Headers headers) {
            first.complete(status + " " + headers.get("Link"));
          }

          @Override
          public void head(Head head, String from) {}

          @Override
          public void bytes(ByteBuf bytes) {}

          @Override
          public void end() {
            first.complete("none");
          }

          @Override
          public void failed(Origin.Failure failure) {
            first.complete(failure.cause());
          }
        };
    client.loop.execute(
        () ->
            new LimitedOrigin(client, client.loop).send("GET", url + "/", Headers.NONE, listener));
    assertThat(first.join()).isEqualTo("103 <a>");
  }

  @Test
  void aHundredRequestsAreOpenAtOnceOnHttpsWithNoHttp2() throws Exception {
    List<HttpServerRequest> open = new CopyOnWriteArrayList<>();
    int port =
        serve(
            "127.0.0.1",
            0,
            tls(false),
            request -> {
              if (open.add(request) && open.size() == 100) {
                open.forEach(each -> each.response().end());
              }
            });
    assertThat(
            IntStream.range(0, 100)
                .mapToObj(
                    i -> client.headOf("HEAD", "https://origin.test:" + port + "/", Headers.NONE))
                .toList())
        .allMatch(head -> head.join().status() == 200);
  }

  @Test
  void requestsWaitTheirTurnAtAnOriginWithFewStreamsThatRefusesSomeAndSendsGoaway()
      throws Exception {
    AtomicInteger asked = new AtomicInteger();
    int port =
        serve(
            "127.0.0.1",
            0,
            tls(true).setInitialSettings(new Http2Settings().setMaxConcurrentStreams(2)),
            request -> {
              int number = asked.incrementAndGet();
              if (number <= 40) {
                request.response().reset(Http2Error.REFUSED_STREAM.code());
                return;
              }
              if (number % 25 == 0) {
                request.connection().shutdown();
              }
              vertx.setTimer(5, unused -> request.response().end());
            });
    String url = "https://origin.test:" + port + "/";
    assertThat(get(url).status()).isEqualTo(200);
    assertThat(
            IntStream.range(0, 200)
                .mapToObj(i -> client.headOf("HEAD", url, Headers.NONE))
                .toList())
        .allMatch(head -> head.join().status() == 200);
  }

  @Test
  void aSilentHttp2ConnectionIsReplacedAndALongHeadPasses() throws Exception {
    int port =
        serve(
            "127.0.0.1",
            0,
            tls(true),
            request ->
                request
                    .response()
                    .putHeader("Long", "x".repeat(12_000))
                    .putHeader("Version", request.version().name())
                    .end());
    List<NetSocket> relayed = new CopyOnWriteArrayList<>();
    NetClient onward = vertx.createNetClient();
    int relay =
        vertx
            .createNetServer()
            .connectHandler(
                near -> {
                  near.pause();
                  onward
                      .connect(port, "127.0.0.1")
                      .onSuccess(
                          far -> {
                            relayed.add(near);
                            near.handler(far::write).resume();
                            far.handler(near::write);
                          });
                })
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    String url = "https://origin.test:" + relay + "/";
    assertThat(get(url).headers().get("Version")).isEqualTo("HTTP_2");
    relayed.get(0).handler(lost -> {});
    assertThat(get(url).headers().get("Long")).hasSize(12_000);
    assertThat(client.recoveries()).containsEntry("connection-silent", 1L);
  }

  @ParameterizedTest
  @ValueSource(ints = {429, 503})
  void anOriginThatAsksForAPauseGetsItAndTheBackupServes(int status) {
    AtomicInteger asked = new AtomicInteger();
    String url =
        "http://127.0.0.1:"
            + serve(
                "127.0.0.1",
                0,
                new HttpServerOptions(),
                request -> {
                  asked.incrementAndGet();
                  request.response().setStatusCode(status).putHeader("Retry-After", "3600").end();
                });
    client(url, null, null);
    for (int i = 0; i < 20; i++) {
      assertThat(get(url + "/").status()).isEqualTo(status);
    }
    assertThat(asked).hasValue(1);
    assertThat(Long.parseLong(get(url + "/").headers().get("Retry-After"))).isLessThanOrEqualTo(60);
    client(url, "http://127.0.0.1:" + serveName("127.0.0.1", 0), null);
    assertThat(get(url + "/").status()).isEqualTo(200);
  }

  @Property(seed = "1")
  void noRetryAfterIsWaitedForBeyondTheBound(
      @ForAll @CharRange(from = '!', to = '~') String text, @ForAll long seconds) {
    for (String stated : List.of(text, Long.toString(seconds))) {
      Asked asked = new Asked("GET", "http://a/", Headers.NONE);
      assertThat(new RetryAfter().note(asked, new Head(429, Headers.of("Retry-After", stated)), 0))
          .isBetween(0L, RetryAfter.LONGEST);
    }
  }
}
