package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.cache.Block;
import dev.eddy.testkit.Reply;
import io.vertx.core.json.JsonObject;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The script that a node serves, and its side of sharing between pages of version 1. */
class PagesTest extends SiteFixture {
  @Test
  void withTheFlagOffNothingIsThere() throws Exception {
    start(1);
    assertThat(get(0, "/_eddy/eddy.js").status()).isEqualTo(403);
    assertThatThrownBy(() -> new ScriptedPage(url(0, ""))).hasMessageContaining("Handshake");
  }

  @Test
  void theScriptIsSmall() throws Exception {
    start(1, "browser-peers", "true");
    assertThat(get(0, "/_eddy/eddy.js", "Accept-Encoding", "gzip").body().length)
        .isBetween(1000, 20_000);
    assertThat(get(0, "/_eddy/eddy.mjs").text())
        .contains("export { Eddy }")
        .doesNotContain("\nimport ");
  }

  @Test
  void pagesOfTwoNodesMeetAndLaterOnesTakeFromEarlierOnes() throws Exception {
    start(2, "browser-peers", "true");
    try (ScriptedPage first = new ScriptedPage(url(0, ""));
        ScriptedPage second = new ScriptedPage(url(1, ""))) {
      JsonObject one = first.want("/s.ts");
      JsonObject other = second.want("/s.ts");
      assertThat(one.getJsonArray("from")).isEmpty();
      assertThat(one.getJsonArray("hashes").getString(0))
          .isEqualTo(
              HexFormat.of()
                  .formatHex(
                      MessageDigest.getInstance("SHA-256")
                          .digest(Arrays.copyOf(segment("/s.ts"), Block.SIZE))));
      assertThat(other.getString("object")).isEqualTo(one.getString("object"));
      second.send(
          JsonObject.of(
                  "type",
                  "signal",
                  "page",
                  other.getJsonArray("from").getValue(0),
                  "data",
                  JsonObject.of("a", 1))
              .encode());
      assertThat(first.next("signal").getJsonObject("data").getInteger("a")).isOne();
    }
  }

  @Test
  void aPageLearnsOnlyOfWhatItCouldFetch() throws Exception {
    origin.on(
        "/paid.ts",
        request ->
            request.header("Authorization").equals("good")
                ? Reply.file(segment("/p")).etag("1")
                : Reply.status(403));
    origin.on("/open.ts", Reply.file(segment("/o")).header("Access-Control-Allow-Origin", "*"));
    start(1, "browser-peers", "true");
    try (ScriptedPage own = new ScriptedPage(url(0, ""));
        ScriptedPage foreign = new ScriptedPage(url(0, ""), "Origin", "http://elsewhere.test")) {
      assertThat(
              own.want("/paid.ts", "headers", JsonObject.of("Authorization", "good")).fieldNames())
          .contains("object");
      assertThat(own.want("/paid.ts").fieldNames()).doesNotContain("object");
      assertThat(foreign.want("/open.ts").fieldNames()).contains("object");
      assertThat(foreign.want("/no-cors.ts").fieldNames()).doesNotContain("object");
    }
  }

  @Test
  void aPageThatIsMalformedOversizedOrFloodingIsDroppedAndCannotInflateTheFigures()
      throws Exception {
    start(1, "browser-peers", "true");
    try (ScriptedPage good = new ScriptedPage(url(0, ""))) {
      for (String text :
          List.of(
              "{",
              "[]",
              "{\"type\":\"want\",\"headers\":1}",
              "x".repeat(100_000),
              "{\"type\":\"report\"}")) {
        try (ScriptedPage bad = new ScriptedPage(url(0, ""))) {
          until(
              () -> {
                for (int i = 0; i < 500; i++) {
                  bad.send(text);
                }
                return bad.closed.isDone();
              });
        }
      }
      good.want("/s.ts");
      good.send(JsonObject.of("type", "report", "fromPeers", 1e15).encode());
      until(() -> site.node(0).status().audience().betweenBrowsers() == SEGMENT);
    }
  }
}
