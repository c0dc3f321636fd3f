package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PrivacyTest extends NodeFixture {
  @ParameterizedTest
  @CsvSource({
    "true, a key of another length, false",
    "false, 0123456789abcdef, false",
    "false, 0123456789abcdef, true"
  })
  void aKeyGivenForACookieIsNeverAnothers(boolean listed, String key, boolean chunked) {
    origin.on(
        "/i.m3u8", Reply.text("#EXTM3U\n#EXT-X-KEY:METHOD=AES-128,URI=\"k\"\n#EXT-X-ENDLIST\n"));
    Reply given = Reply.text(key).cacheControl("public, max-age=600");
    origin.on(
        "/k",
        request ->
            request.header("Cookie").isEmpty()
                ? Reply.status(403)
                : chunked ? given.chunked() : given);
    if (listed) {
      get("/i.m3u8");
    }

    assertThat(get("/k", "Cookie", "paid=1").text()).isEqualTo(key);
    assertThat(get("/k").status()).isEqualTo(403);
  }

  @Test
  void aCookieThatIsSetGoesToItsViewerAlone() {
    AtomicInteger viewers = new AtomicInteger();
    origin.otherwise(
        request ->
            Reply.text(request.path().endsWith(".ts") ? "media" : "#EXTM3U\n#EXT-X-ENDLIST\n")
                .cacheControl("max-age=60")
                .header("Set-Cookie", "id=" + viewers.incrementAndGet()));

    assertThat(get("/i.m3u8").header("Set-Cookie")).isEqualTo("id=1");
    assertThat(get("/i.m3u8").header("Set-Cookie")).isEqualTo("id=2");
    assertThat(get("/s.ts").header("Set-Cookie")).isEqualTo("id=3");
    Response hit = get("/s.ts");
    assertThat(hit.cacheStatus()).isEqualTo("Eddy; hit");
    assertThat(hit.header("Set-Cookie")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "#EXTM3U\n#"})
  void viewersWithCredentialsWhoAskAtOnceEachGetTheirOwn(String start) {
    CountDownLatch gate = new CountDownLatch(1);
    origin.on(
        "/s",
        request -> {
          gate.await();
          return Reply.text(start + request.header("Authorization")).cacheControl("max-age=60");
        });
    List<String> users = List.of("ann", "bo", "cy", "di");
    List<CompletableFuture<Response>> viewers =
        users.stream().map(user -> Response.later(url("/s"), "Authorization", user)).toList();
    until(() -> origin.requests().size() == users.size());
    gate.countDown();

    assertThat(viewers.stream().map(got -> got.join().text().substring(start.length())))
        .containsExactlyElementsOf(users);
    assertThat(get("/s").text()).isEqualTo(start);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "#EXTM3U\n#"})
  void viewersWhoJoinAFetchThatProvesPrivateEachGetTheirOwn(String start) {
    CountDownLatch gate = new CountDownLatch(1);
    AtomicInteger answers = new AtomicInteger();
    origin.on(
        "/s",
        request -> {
          gate.await();
          return Reply.text(start + answers.incrementAndGet()).cacheControl("private, max-age=60");
        });
    List<CompletableFuture<Response>> viewers =
        Stream.generate(() -> Response.later(url("/s"))).limit(4).toList();
    until(() -> origin.requests().size() == 1);
    gate.countDown();

    assertThat(viewers.stream().map(got -> got.join().text().substring(start.length())))
        .containsExactlyInAnyOrder("1", "2", "3", "4");
  }

  /**
   * Even one that does not repeat the token may have been chosen by it, so it is no hit for
   * another.
   */
  @Test
  void aPlaylistAskedForWithATokenIsItsViewersAlone() {
    start("ignore-query", "token");
    origin.on(
        "/own.m3u8",
        request ->
            Reply.text(
                "#EXTM3U\ns.ts?" + request.target().split("\\?", 2)[1] + "\n#EXT-X-ENDLIST"));
    origin.on("/all.m3u8", Reply.text("#EXTM3U\ns.ts\n#EXT-X-ENDLIST"));
    get("/own.m3u8?token=A");
    get("/all.m3u8?token=A");

    assertThat(get("/own.m3u8?token=B").text()).contains("s.ts?token=B");
    get("/all.m3u8?token=B");
    assertThat(origin.requests("/all.m3u8")).hasSize(2);
  }
}
