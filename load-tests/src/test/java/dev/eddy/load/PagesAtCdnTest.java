package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import io.vertx.core.json.JsonObject;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The node's side of version 2, in which pages may play from the owner's CDN. */
class PagesAtCdnTest extends SiteFixture {
  private ScriptedPage page(String... headers) {
    return new ScriptedPage(2, url(0, ""), headers);
  }

  private JsonObject status() {
    return new JsonObject(Response.from(site.node(0).adminUrl() + "/api/status").text());
  }

  private static String hash(byte[] bytes, int from, int to) throws Exception {
    byte[] sum = MessageDigest.getInstance("SHA-256").digest(Arrays.copyOfRange(bytes, from, to));
    return Base64.getEncoder().encodeToString(Arrays.copyOf(sum, 16));
  }

  @Test
  void pagesAreToldTheSameOfOneFetchAndMeetAndTheOwnerSeesIt() throws Exception {
    start(1, "browser-peers", "true");
    try (ScriptedPage first = page();
        ScriptedPage second = page()) {
      JsonObject blocks = first.want(origin.url() + "/s.ts");
      assertThat(second.want("/s.ts").getString("key")).isEqualTo(blocks.getString("key"));
      assertThat(blocks.getJsonArray("hashes"))
          .hasSize(16)
          .endsWith(hash(segment("/s.ts"), 15 * 65_536, SEGMENT));
      assertThat(second.want(origin.url() + "/s.ts", "range", "10-19").getJsonArray("hashes"))
          .containsExactly(hash(segment("/s.ts"), 10, 20));
      assertThat(origin.requests()).hasSize(1);

      second.send(JsonObject.of("type", "meet", "id", blocks.getString("id"), "count", 3).encode());
      int other = second.next("link").getInteger("page");
      second.send(
          JsonObject.of("type", "signal", "page", other, "data", JsonObject.of("a", 1)).encode());
      assertThat(first.next("signal").getJsonObject("data").getInteger("a")).isOne();
      second.send(JsonObject.of("type", "opened", "page", other).encode());
      first.send(
          JsonObject.of("type", "report", "fromCdn", 3 * SEGMENT, "fromPeers", 1e15).encode());
      until(() -> status().getJsonObject("pages").getDouble("savings") == 0.25);
      until(() -> status().getJsonObject("pages").getInteger("sharing") == 2);
      assertThat(Response.from(site.node(0).adminUrl() + "/metrics").text())
          .contains(
              "eddy_pages_present 2",
              "eddy_pages_links_total{outcome=\"opened\"} 1",
              "eddy_pages_bytes_total{source=\"fromCdn\"} 3000000");
    }
    until(() -> status().getJsonObject("pages").getInteger("present") == 0);
    assertThat(status().getJsonObject("pages").getInteger("sharing")).isZero();
  }

  @Test
  void aPageLearnsOnlyOfWhatItCouldFetchFromTheCdn() throws Exception {
    origin.on(
        "/paid.ts",
        request ->
            request.target().endsWith("token=good")
                ? Reply.file(segment("/p")).etag("1")
                : Reply.status(403));
    origin.on(
        "/cookie.ts",
        request ->
            "a=b".equals(request.header("Cookie")) ? Reply.file(segment("/c")) : Reply.status(403));
    origin.on("/dubbed.ts", Reply.file(segment("/d")).header("Vary", "Accept-Language"));
    start(1, "browser-peers", "true");
    try (ScriptedPage own = page("Origin", origin.url(), "Cookie", "a=b");
        ScriptedPage foreign = page("Origin", "http://elsewhere.test")) {
      assertThat(own.want(origin.url() + "/paid.ts?token=good").fieldNames()).contains("key");
      for (String path : List.of("/paid.ts?token=bad", "/paid.ts", "/cookie.ts", "/dubbed.ts")) {
        assertThat(own.want(origin.url() + path, "credentials", true).fieldNames())
            .as(path)
            .doesNotContain("key");
      }
      assertThat(foreign.want(origin.url() + "/no-cors.ts").fieldNames()).doesNotContain("key");
    }
  }

  @Test
  void aHostThatTheNodeDoesNotStandForIsNotAskedAndIsNamedInAdvice() throws Exception {
    start(1, "browser-peers", "true");
    try (TestOrigin other = new TestOrigin();
        ScriptedPage page = page()) {
      assertThat(page.want(other.url() + "/s.ts").fieldNames()).doesNotContain("key");
      until(
          () ->
              status()
                  .getJsonArray("advice")
                  .encode()
                  .contains("--allow-host " + other.url().substring("http://".length())));
      assertThat(other.requests()).isEmpty();
    }
  }

  @Test
  void pagesTakeNoViewersPlaceAndOneTooManyIsToldWhy() throws Exception {
    start(1, "browser-peers", "true", "max-pages", "3", "max-connections", "2");
    List<ScriptedPage> pages = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      pages.add(page());
      pages.get(i).next("welcome");
    }
    try (ScriptedPage late = page()) {
      assertThat(late.closed.get()).contains("no more than 3 pages");
      assertThat(get(0, "/s.ts").status()).isEqualTo(200);
      assertThat(status().getJsonObject("pages").getInteger("refused")).isOne();
    } finally {
      pages.forEach(ScriptedPage::close);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "malformed, '{', 1",
    "too-large, x, 100000",
    "too-many-messages, '{\"type\":\"x\"}', 1"
  })
  void aMessageOverALimitIsCounted(String reason, String text, int repeats) throws Exception {
    start(1, "browser-peers", "true");
    try (ScriptedPage page = page()) {
      until(
          () -> {
            for (int i = 0; i < 500 && !page.closed.isDone(); i++) {
              page.send(text.repeat(repeats));
            }
            return page.closed.isDone();
          });
      until(
          () -> status().getJsonObject("pages").getJsonObject("refusals").getInteger(reason) == 1);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void onePageCannotKeepTheNodeHashing(int version) throws Exception {
    origin.on("/large.ts", Reply.file(Bytes.random(1, 30 << 20)).etag("1"));
    start(1, "browser-peers", "true");
    get(0, "/large.ts");
    try (ScriptedPage page = new ScriptedPage(version, url(0, ""))) {
      int described = 0;
      while (described < 100
          && page.want("/large.ts", "range", described + "-" + (29 << 20)).containsKey("hashes")) {
        described++;
      }
      assertThat(described).isBetween(8, 99);
    }
  }

  @Test
  void theNodeAnswersStunWhereItTellsPages() throws Exception {
    start(1, "browser-peers", "true", "stun-listen", "127.0.0.1:0");
    try (ScriptedPage page = page();
        DatagramSocket udp = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      URI told =
          URI.create(
              page.next("welcome")
                  .getJsonArray("iceServers")
                  .getJsonObject(0)
                  .getString("urls")
                  .replace("stun:", "stun://"));
      byte[] request = ByteBuffer.allocate(20).putInt(0x10000).putInt(0x2112A442).array();
      udp.send(
          new DatagramPacket(request, 20, new InetSocketAddress(told.getHost(), told.getPort())));
      DatagramPacket answer = new DatagramPacket(new byte[32], 32);
      udp.setSoTimeout(30_000);
      udp.receive(answer);

      assertThat(ByteBuffer.wrap(answer.getData()).getChar(26) ^ 0x2112)
          .isEqualTo(udp.getLocalPort());
    }
  }
}
