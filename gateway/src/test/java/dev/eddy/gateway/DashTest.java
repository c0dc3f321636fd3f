package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.HttpDate;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Live DASH has every rule that live HLS has, and its links lead through the node. */
class DashTest extends NodeFixture {
  private static String mpd(String attributes, String above, String media) {
    return "<MPD "
        + attributes
        + ">"
        + above
        + "<Period start='PT0S'><AdaptationSet contentType='video'><SegmentTemplate duration='2' initialization='init.mp4' media='"
        + media
        + "'/><Representation id='lo' bandwidth='500000'/><Representation id='hi' bandwidth='4000000'/></AdaptationSet></Period></MPD>";
  }

  private Reply live(long startedAt, String above) {
    return Reply.text(
        mpd(
            "type='dynamic' availabilityStartTime='" + Instant.ofEpochMilli(startedAt) + "'",
            above,
            "$RepresentationID$-$Number$.m4s"));
  }

  /** As a player would find it. */
  private String firstSegment(String path) throws UnreadableException {
    return Listings.read(get(path).body(), url(path), Map.of())
        .presentation()
        .tracks()
        .get(0)
        .after(0, 1)
        .get(0)
        .url();
  }

  @Test
  void aLiveManifestIsSharedForASecondAndTheLastGoodOneCoversAnError() {
    origin.on("/l.mpd", live(0, ""));
    String good = get("/l.mpd").text();
    assertThat(get("/l.mpd").cacheStatus()).isEqualTo("Eddy; hit");
    origin.on("/l.mpd", Reply.status(404));
    clock.advance(2);
    assertThat(get("/l.mpd").text()).isEqualTo(good);
    clock.advance(6);
    assertThat(get("/l.mpd").status()).isEqualTo(404);
  }

  @Test
  void aLimitOnTheBitrateHolds() {
    origin.on("/l.mpd", live(0, ""));
    start("max-bitrate", "1Mbit");
    assertThat(get("/l.mpd").text()).contains("id='lo'").doesNotContain("id='hi'");
  }

  @ParameterizedTest
  @CsvSource({
    "<BaseURL>../media/</BaseURL>, seg-$Number$.m4s",
    "'', ../media/seg-$Number$.m4s",
    "<BaseURL>/media/</BaseURL>, seg-$Number$.m4s",
    "'', ORIGIN/media/seg-$Number$.m4s"
  })
  void aLinkBesideTheOriginsPathWorksAndOpensNothingElse(String base, String media)
      throws UnreadableException {
    origin.on(
        "/live/v.mpd",
        Reply.text(
            mpd("mediaPresentationDuration='PT8S'", base, media.replace("ORIGIN", origin.url()))));
    origin.otherwise(request -> Reply.text(request.path()));
    start("origin", origin.url() + "/live");
    String segment = firstSegment("/v.mpd");
    assertThat(segment).startsWith(url("/"));
    assertThat(Response.from(segment).text()).isEqualTo("/media/seg-1.m4s");
    assertThat(Response.from(segment.replace("seg-1.m4s", "secret.txt")).status()).isEqualTo(403);
  }

  @Test
  void aPatchLeadsToTheNextThroughTheNode() {
    origin.on("/d/l.mpd", live(0, "<PatchLocation>p/1.mpp</PatchLocation>"));
    String patch =
        "<Patch><replace sel='/MPD/PatchLocation[1]'><PatchLocation>%s</PatchLocation></replace></Patch>";
    origin.on("/d/p/1.mpp", Reply.text(patch.formatted(origin.url() + "/d/p/2.mpp")));
    origin.on("/d/p/2.mpp", Reply.text(patch.formatted("p/3.mpp")));
    get("/d/l.mpd");
    assertThat(get("/d/p/1.mpp").text()).isEqualTo(patch.formatted(url("/d/p/2.mpp")));
    assertThat(get("/d/p/2.mpp").text()).isEqualTo(patch.formatted("p/3.mpp"));
  }

  @Test
  void aManifestThatCannotBeReadPassesUnchangedAndTheCauseIsNamed() {
    String text = "<MPD><BaseURL>" + origin.url() + "/?a&b</BaseURL></MPD>";
    origin.on("/bad.mpd", Reply.text(text));
    assertThat(get("/bad.mpd?token=secret").text()).isEqualTo(text);
    assertThat(get("/bad.mpd").text()).isEqualTo(text);
    assertThat(node().status().advice().keySet())
        .singleElement()
        .asString()
        .contains("/bad.mpd cannot be read", "not well-formed")
        .doesNotContain("secret");
  }

  @Test
  void aHeadTellsTheOriginsPresentTime() {
    origin.on("/a.ts", Reply.text("media"));
    long then = HttpDate.parse(get("/a.ts").header("Date"));
    clock.advance(100);
    assertThat(HttpDate.parse(Response.send("HEAD", url("/a.ts"), "").join().header("Date")) - then)
        .isBetween(100_000L, 101_000L);

    origin.on(
        "/l.mpd",
        live(0, "<UTCTiming schemeIdUri='urn:mpeg:dash:utc:http-head:2014' value='time'/>"));
    origin.on("/time", Reply.text("now").cacheControl("max-age=60"));
    get("/l.mpd");
    List.of(1, 2).forEach(turn -> Response.send("HEAD", url("/time"), "").join());
    assertThat(origin.requests("/time")).hasSize(2);
  }
}
