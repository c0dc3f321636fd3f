package dev.eddy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@IntegrationTest
class DoctorTest {
  @AutoClose private final TestOrigin origin = new TestOrigin();

  private CommandResult doctor(String segment, Reply media, String... more) {
    origin.on(
        "/i.m3u8",
        request ->
            Reply.text(
                "#EXTM3U\n#EXTINF:2,\n"
                    + segment
                    + request.target().replaceFirst("[^?]*", "")
                    + "\n#EXT-X-ENDLIST\n"));
    origin.on("/s.ts", media);
    return CommandResult.of(
        Stream.concat(
                Stream.of(
                    "doctor",
                    origin.url() + "/i.m3u8?own=first-secret",
                    origin.url() + "/i.m3u8?own=second-secret"),
                Stream.of(more))
            .toArray(String[]::new));
  }

  @Test
  void aStreamWithTokensIsSharedAndNoTokenIsPrinted() {
    CommandResult result = doctor("s.ts", Reply.file(Bytes.random(1, 5000)).etag("1"));
    assertThat(result.status()).isZero();
    assertThat(result.out()).contains("will be shared", "approves").doesNotContain("secret");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mediaPresentationDuration='PT9S'",
        "type='dynamic' availabilityStartTime='2020-01-01T00:00:00Z'"
      })
  void dashIsTriedAsHlsIs(String kind) {
    origin.otherwise(
        request ->
            request.path().endsWith(".m4s")
                ? Reply.file(Bytes.random(request.path().hashCode(), 5000))
                : Reply.text(
                    "<MPD "
                        + kind
                        + "><Period><AdaptationSet><Representation><SegmentTemplate duration='2' media='$Number$.m4s'/></Representation></AdaptationSet></Period></MPD>"));
    assertThat(CommandResult.of("doctor", origin.url() + "/i.mpd").out())
        .startsWith("Media will be shared.");
  }

  @Test
  void eachProblemComesWithItsFlag() {
    CommandResult foreign = doctor("http://cdn.invalid/s.ts", Reply.status(404), "--json");
    assertThat(foreign.status()).isOne();
    assertThat(new JsonObject(foreign.out()).getString("flags"))
        .isEqualTo("--allow-host cdn.invalid");
    CommandResult marked =
        doctor("s.ts", Reply.file(Bytes.random(1, 5000)).cacheControl("private"), "--json");
    assertThat(new JsonObject(marked.out()).getString("flags")).isEqualTo("--share-private-media");
  }

  @Test
  void anOriginThatIgnoresRangesNeedsNoFlag() {
    CommandResult result = doctor("s.ts", Reply.file(Bytes.random(1, 5000)).ignoringRanges());
    assertThat(result.out()).contains("will be shared").doesNotContain("--ignore");
  }

  @Test
  void aFlagThatWouldRemoveProtectionSaysSoAndIsNotInTheCommand() {
    CommandResult result =
        doctor("s.ts", Reply.file(Bytes.random(1, 5000)), "--header", "X-Pin: 1234", "--json");
    assertThat(result.out()).contains("--ignore-header X-Pin", "no longer protect");
    assertThat(new JsonObject(result.out()).getString("flags")).isEmpty();
  }

  @Test
  void aTokenInThePathComesWithItsPattern() {
    origin.otherwise(
        request ->
            request.path().endsWith(".ts")
                ? Reply.file(Bytes.random(1, 5000))
                : Reply.text("#EXTM3U\n#EXTINF:2,\ns.ts\n#EXT-X-ENDLIST\n"));
    CommandResult result =
        CommandResult.of(
            "doctor",
            origin.url() + "/8f3a61c2d0/i.m3u8",
            origin.url() + "/77b1e09a4c/i.m3u8",
            "--json");
    assertThat(new JsonObject(result.out()).getString("flags"))
        .isEqualTo("--ignore-path '^/[^/]+'");
  }

  @Test
  void twoEpisodesThatShareAnOpeningAreNotTakenForOneTitleUnderTwoTokens() {
    origin.otherwise(
        request ->
            request.path().endsWith(".ts")
                ? Reply.file(
                    Bytes.random(
                        request.path().endsWith("/0.ts") ? 1 : request.path().hashCode(), 5000))
                : Reply.text(
                    "#EXTM3U\n#EXTINF:2,\n0.ts\n#EXTINF:2,\n1.ts\n#EXTINF:2,\n2.ts\n#EXT-X-ENDLIST\n"));
    CommandResult result =
        CommandResult.of(
            "doctor",
            origin.url() + "/episode-01/i.m3u8",
            origin.url() + "/episode-02/i.m3u8",
            "--json");
    assertThat(new JsonObject(result.out()).getString("flags")).isEmpty();
  }

  @Test
  void aTokenThatIsBoundToAnAddressIsNamedWhetherItWorksHereOrNot() {
    String url = origin.url() + "/i.m3u8?sip=192.0.2.7&sig=first-secret";
    doctor("s.ts", Reply.file(Bytes.random(1, 5000)));
    assertThat(CommandResult.of("doctor", url).out())
        .contains("will be shared", "bound to its viewer's address");
    origin.on("/i.m3u8", Reply.status(403));
    assertThat(CommandResult.of("doctor", url).err())
        .contains("bound to one address")
        .doesNotContain("secret");
  }

  @Test
  void aPageARefusalAndADeadHostAreEachNamed() throws IOException {
    origin.on("/page", Reply.text("<html>"));
    origin.on("/paid.m3u8", Reply.status(403));
    assertThat(CommandResult.of("doctor", origin.url() + "/page").err())
        .contains("not an HLS playlist");
    assertThat(CommandResult.of("doctor", origin.url() + "/paid.m3u8").err())
        .contains("refused the playlist with 403");
    // A port that is bound and does not listen refuses connections, and no other test can take it.
    try (Socket held = new Socket()) {
      held.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      assertThat(
              CommandResult.of("doctor", "http://127.0.0.1:" + held.getLocalPort() + "/page").err())
          .contains("refused the connection");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1.0 | each node needs about 8 Mbit/s in a site of 4, 16 Mbit/s in a site of 30",
        "9.0 | each node needs about 6 Mbit/s in a site of 4, 6 Mbit/s in a site of 30",
        "0.5 | none is enough"
      })
  void aLowLatencyStreamComesWithTheUploadThatItNeeds(String holdBack, String upload) {
    origin.on(
        "/i.m3u8",
        Reply.text(
            "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-SERVER-CONTROL:PART-HOLD-BACK="
                + holdBack
                + "\n#EXT-X-PART-INF:PART-TARGET=0.333\n#EXTINF:2,\ns.ts\n"));
    origin.on("/s.ts", Reply.file(Bytes.random(1, 750_000)));

    assertThat(CommandResult.of("doctor", origin.url() + "/i.m3u8").out())
        .contains("low latency: 3.0 Mbit/s in parts of 333 ms", upload);
    assertThat(
            new JsonObject(CommandResult.of("doctor", origin.url() + "/i.m3u8", "--json").out())
                .getJsonObject("lowLatency")
                .getLong("bitrate"))
        .isEqualTo(3_000_000);
  }
}
