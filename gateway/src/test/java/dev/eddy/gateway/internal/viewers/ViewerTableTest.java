package dev.eddy.gateway.internal.viewers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.Headers;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.internal.stream.Track;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.CharRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ViewerTableTest {
  private static final long START = 1_000_000;
  private long now = START;
  private final ViewerTable table = new ViewerTable(() -> Instant.ofEpochMilli(now));

  /** Of a live stream of 2 s segments, whose third had just been listed at the start. */
  private static Placement segment(String track, int number) {
    Track.Kind kind =
        track.equals("audio")
            ? Track.Kind.AUDIO
            : track.equals("text")
                ? Track.Kind.TEXT
                : track.equals("frames") ? Track.Kind.PREVIEW : Track.Kind.VIDEO;
    // Each playlist counts its times from wherever the node first saw it.
    long own = 1000L * track.length();
    return new Placement(
        new Piece(Piece.Kind.SEGMENT, number, own + 2000L * number, 2000, "", null, Piece.LISTED),
        new Track("", kind, 0, 0, null, List.of()),
        kind,
        track,
        new Extent(Extent.State.LIVE, Duration.ofSeconds(2), null, 0, 0, 0, null),
        true,
        START - 6000 - own,
        Placement.Bitrates.UNKNOWN);
  }

  private ViewerTable.Demanded take(String track, int number, String... cmcd) {
    ViewerTable.Demanded asked =
        table.asked(
            "a player",
            "/live",
            segment(track, number),
            cmcd.length == 0 ? null : Cmcd.of("/", Headers.of("CMCD-Request", cmcd[0])));
    table.sent(asked, track.equals("audio") ? 32_000 : 500_000);
    return asked;
  }

  private Experience had() {
    assertThat(table.streams())
        .singleElement()
        .extracting(ViewerTable.StreamFigures::viewers)
        .isEqualTo(1);
    return table.streams().get(0).experience();
  }

  @Test
  void aStallIsEstimatedOnlyWhenWhatWasSentHasRunOut() {
    int number = 0;
    for (int pause : List.of(0, 100, 3000, 2000)) {
      now += pause;
      take("video", number++);
    }
    assertThat(table.stalls()).isZero();
    now += 3000;
    take("video", number);
    assertThat(had().stalls()).isEqualTo(1);
    assertThat(had().bitrate()).isEqualTo(2e6);
    now += 31_000;
    assertThat(table.streams()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"video", "audio"})
  void separateAudioIsOneViewerWhoseBufferIsTheLeastOfItsTracks(String late) {
    String early = late.equals("video") ? "audio" : "video";
    take(early, 0);
    take(late, 0);
    for (int number = 1; number <= 5; number++) {
      take(early, number);
      take("text", number);
      take("frames", 7 * number);
      now += 2500;
      take(late, number);
    }
    assertThat(had()).isEqualTo(new Experience(2_128_000, 5, 1, 8.5, 2));
  }

  @Test
  void aPieceIsNeededWhenThePlayheadReachesIt() {
    assertThat(take("video", 0).neededBy()).isZero();
    now += 500;
    assertThat(take("video", 1).neededBy()).isEqualTo(START + 2000);
    assertThat(take("hd", 2).neededBy()).isEqualTo(START + 4000);
  }

  @Test
  void switchingReplacingTheBufferSeekingAndRetryingAreOneViewerAndNoStall() {
    IntStream.range(0, 4).forEach(number -> take("video", number));
    take("hd", 4);
    now += 1000;
    take("fullhd", 2);
    assertThat(had().buffer()).isEqualTo(9);
    table.sent(table.asked("a player", "/live", segment("fullhd", 3), null), 0);
    take("fullhd", 3);
    now += 20_000;
    take("fullhd", 500);
    assertThat(had().stalls()).isZero();
  }

  @Property(seed = "1", tries = 200)
  void playersAtOneAddressAreToldApartWhereverEachIs(
      @ForAll @Size(min = 1, max = 6) List<@IntRange(max = 11) Integer> places) {
    ViewerTable viewers = new ViewerTable(() -> Instant.ofEpochMilli(now));
    for (int step = 0; step < 3; step++) {
      for (int place : places) {
        viewers.sent(
            viewers.asked(
                "a balancer",
                "/live",
                segment(place % 2 == 0 ? "video" : "hd", place / 2 * 100 + step),
                null),
            1);
      }
      now += 1000;
    }
    assertThat(viewers.streams().get(0).viewers()).isEqualTo(places.size());
    assertThat(viewers.stalls()).isZero();
  }

  @Test
  void aPageThatReportsIsNotCountedAgainByItsRequests() {
    table.scripted("a player");
    table.reported("page 1", "/live", new Experience(1e6, 1_000_000, 200, 5, 0));
    take("video", 0);
    assertThat(table.streams().get(0).known()).isEqualTo(Map.of(ViewerTable.Basis.SCRIPT, 1));
    assertThat(table.stalls()).isEqualTo(2);
  }

  @Property(seed = "1", tries = 300)
  void cmcdIsReadAlikeFromQueryAndHeadersWhateverStandsInItsStrings(
      @ForAll @CharRange(from = '#', to = '[') @StringLength(max = 40) String session,
      @ForAll @IntRange(max = 100_000) int kbit) {
    String text = "br=" + kbit + ",sid=\"" + session + "\",bs";
    Cmcd cmcd =
        Cmcd.of("/a.ts?CMCD=" + URLEncoder.encode(text, StandardCharsets.UTF_8), Headers.NONE);
    assertThat(cmcd).isEqualTo(Cmcd.of("/a.ts", Headers.of("CMCD-Request", text)));
    assertThat(cmcd.values()).isEqualTo(Map.of("br", "" + kbit, "sid", session, "bs", "true"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "bl=4000,br=%d,ot=%s",
        "bl=(4000),br=(%d),ot=%s,v=2",
        "bl=(4000;v 4000;a),br=(3200;v 128;a),x=%d,ot=%s,v=2"
      })
  void bothVersionsOfCmcdGiveTheSumOfTheTracks(String form) {
    take("video", 0, form.formatted(3200, "v"));
    take("audio", 0, form.formatted(128, "a"));
    assertThat(had().bitrate()).isEqualTo(3_328_000);
    assertThat(had().buffer()).isEqualTo(4);
  }

  @Test
  void aStallThatSeveralRequestsInARowTellOfCountsOnce() {
    take("video", 3, "bs");
    now += 20;
    take("video", 4, "bs");
    now += 3000;
    take("audio", 4, "bs,ot=a");
    assertThat(table.stalls()).isOne();
    take("video", 5, "bs");
    assertThat(table.stalls()).isEqualTo(2);
  }
}
