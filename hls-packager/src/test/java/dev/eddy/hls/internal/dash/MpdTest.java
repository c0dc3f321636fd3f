package dev.eddy.hls.internal.dash;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.hls.internal.listing.Linker;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Playlist;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class MpdTest {
  private static final String URL = "http://o.test/films/a/index.mpd";

  private static String mpd(String attributes, String periods) {
    return "<?xml version='1.0'?><!-- <BaseURL>no</BaseURL> --><MPD xmlns='urn:mpeg:dash:schema:mpd:2011' "
        + attributes
        + ">"
        + periods
        + "</MPD>";
  }

  private static String period(String addressing) {
    return "<Period><AdaptationSet mimeType='video/mp4'>"
        + addressing
        + "<Representation id='v1' bandwidth='800'/></AdaptationSet></Period>";
  }

  private static Mpd read(String text) throws UnreadableException {
    assertThat(Mpd.sniff(text.getBytes(ISO_8859_1))).isEqualTo(Playlist.Sniff.YES);
    return Mpd.read(text.getBytes(ISO_8859_1), URL);
  }

  private static String describe(Stream<Piece> pieces) {
    return pieces
        .map(
            piece ->
                piece.url().replace("http://o.test/films/a/", "")
                    + (piece.range() == null ? "" : "[" + piece.range() + "]")
                    + (piece.duration() == 0 ? "" : "@" + piece.start() + "+" + piece.duration()))
        .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          <SegmentTemplate duration='2' initialization='$RepresentationID$.mp4' media='$Bandwidth$-$Number%03d$.m4s'/> | v1.mp4 800-001.m4s@0+2000 800-002.m4s@2000+2000 800-003.m4s@4000+2000
          <SegmentTemplate duration='2' startNumber='8' endNumber='9' media='$$$Number$0'/> | $80@0+2000 $90@2000+2000
          <SegmentTemplate timescale='10' presentationTimeOffset='100' media='$Time$?a=1&amp;n=$Number$'><SegmentTimeline><S t='100' d='10' r='1'/><S t='130' d='10' r='-1'/></SegmentTimeline></SegmentTemplate> | 100?a=1&n=1@0+1000 110?a=1&n=2@1000+1000 130?a=1&n=3@3000+1000 140?a=1&n=4@4000+1000
          <SegmentTemplate media='../$Number$'><SegmentTimeline><S d='1' r='-1'/><S t='2' d='3'/></SegmentTimeline></SegmentTemplate> | http://o.test/films/1@0+1000 http://o.test/films/2@1000+1000 http://o.test/films/3@2000+3000
          <SegmentList duration='3'><Initialization sourceURL='i'/><SegmentURL media='x'/><SegmentURL media='y'/></SegmentList> | i x@0+3000 y@3000+3000
          <BaseURL>f.mp4</BaseURL><SegmentList duration='3'><Initialization range='0-9'/><SegmentURL mediaRange='10-19'/><SegmentURL mediaRange='20-49'/></SegmentList> | f.mp4[0-9] f.mp4[10-19]@0+3000 f.mp4[20-49]@3000+3000
          <BaseURL>f.mp4</BaseURL><SegmentBase indexRange='10-99'><Initialization range='0-9'/></SegmentBase> | f.mp4[0-9] f.mp4[10-99]
          <BaseURL><![CDATA[all.vtt]]></BaseURL> | all.vtt@0+5000
          """)
  void readsEachKindOfAddressing(String addressing, String pieces) throws UnreadableException {
    Track track =
        read(mpd("mediaPresentationDuration='PT5S'", period(addressing)))
            .presentation()
            .tracks()
            .get(0);
    assertThat(describe(track.pieces())).isEqualTo(pieces);
  }

  @Test
  void aTrackGoesOnThroughItsPeriodsOnEachOfItsHosts() throws UnreadableException {
    String template = "<SegmentTemplate duration='2' media='$Number$'/>";
    List<Track> tracks =
        read(mpd(
                "mediaPresentationDuration='PT4S'",
                "<BaseURL>one/</BaseURL><BaseURL>//b.test/</BaseURL>"
                    + period(template)
                        .replace("<Period>", "<Period duration='PT2S'><BaseURL>p/</BaseURL>")
                    + period("<BaseURL>q/</BaseURL>" + template)))
            .presentation()
            .tracks();
    assertThat(tracks)
        .extracting(track -> describe(track.after(0, 9).stream()))
        .containsExactly(
            "one/p/1@0+2000 one/q/1@2000+2000",
            "http://b.test/p/1@0+2000 http://b.test/q/1@2000+2000");
  }

  @Test
  void aLiveTemplatesSegmentsAppearByTheClock() throws UnreadableException {
    Presentation live =
        read(mpd(
                "type='dynamic' availabilityStartTime='1970-01-01T01:00:01+0100'",
                period(
                    "<SegmentTemplate duration='2' availabilityTimeOffset='1.5' availabilityTimeComplete='false' media='$Number$'/>")))
            .presentation();
    assertThat(live.extent().startedAt()).isEqualTo(1000);
    assertThat(live.extent().lowLatency().part()).isEqualTo(Duration.ofMillis(500));
    assertThat(describe(live.tracks().get(0).available(live.extent(), 2_000_000_500L, 2).stream()))
        .isEqualTo("1000000@1999998000+2000 1000001@2000000000+2000");
  }

  @Test
  void anIndexGivesTheSegmentsOfItsFile() throws UnreadableException {
    PieceRun index =
        read(mpd("", period("<BaseURL>f</BaseURL><SegmentBase indexRange='100-155'/>")))
            .presentation()
            .tracks()
            .get(0)
            .runs()
            .get(0);
    ByteBuffer box =
        ByteBuffer.allocate(56)
            .putInt(56)
            .put("sidx".getBytes(UTF_8))
            .putInt(0)
            .putInt(1)
            .putInt(50)
            .putInt(0)
            .putInt(4)
            .putInt(2);
    box.putInt(40).putInt(100).putInt(0).putInt(60).putInt(75).putInt(0);
    PieceRun segments = SegmentIndex.read(index, box.array());
    assertThat(describe(Stream.of(segments.piece(0), segments.piece(1))))
        .isEqualTo("f[160-199]@0+2000 f[200-259]@2000+1500");
    assertThatThrownBy(() -> SegmentIndex.read(index, Arrays.copyOf(box.array(), 50)))
        .hasMessageContaining("no whole sidx");
  }

  static Stream<Arguments> faults() {
    return Stream.of(
        Arguments.of("<MPD><Period></MPD>", "not well-formed XML, at line 1"),
        Arguments.of("<!DOCTYPE MPD SYSTEM 'file:///absent'><MPD/>", "DOCTYPE"),
        Arguments.of(
            mpd("mediaPresentationDuration='long'", "<Period/>"),
            "MPD@mediaPresentationDuration is not a duration"),
        Arguments.of(mpd("type='dynamic' availabilityStartTime='noon'", ""), "is not a date"),
        Arguments.of(mpd("", period("<SegmentBase indexRange='9-1'/>")), "not a range"),
        Arguments.of(
            mpd(
                "",
                period(
                    "<SegmentTemplate media='$Time$'><SegmentTimeline><S d='999999999999' r='999999999999'/></SegmentTimeline></SegmentTemplate>")),
            "too great"),
        Arguments.of(mpd("", "<a>".repeat(40) + "</a>".repeat(40)), "over 32 levels"),
        Arguments.of(mpd("", "<a/>".repeat(50_000)), "over 50,000 elements"),
        Arguments.of(
            mpd("", "<SegmentTimeline>" + "<S/>".repeat(500_001) + "</SegmentTimeline>"),
            "over 500,000 timeline entries"),
        Arguments.of(
            mpd("", "<BaseURL>" + "a".repeat(9000) + "</BaseURL>" + period("").repeat(2000)),
            "over 16 MiB"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("faults")
  void namesWhyItCannotBeRead(String text, String cause) {
    assertThatThrownBy(() -> read(text))
        .isInstanceOf(UnreadableException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void aLimitLeavesOutRenditionsButNeverAllVideoOrAnyAudio() throws UnreadableException {
    String low = "<Representation id='a' bandwidth='100'/>";
    String high = "<Representation id='b' bandwidth='900'><BaseURL>b</BaseURL></Representation>";
    String other =
        "<AdaptationSet contentType='video'><Representation id='c' bandwidth='700'/></AdaptationSet>";
    String text =
        mpd(
            "",
            "<Period><AdaptationSet contentType='video'>"
                + low
                + high
                + "</AdaptationSet>"
                + other
                + "<AdaptationSet contentType='audio'><Representation id='d' bandwidth='500'/></AdaptationSet></Period>");
    Mpd manifest = read(text);
    assertThat(
            new String(manifest.rewrite(new Served(), manifest.upTo(50, rung -> true)), ISO_8859_1))
        .isEqualTo(text.replace(high, "").replace(other, ""));
  }

  @Test
  void aBadNumberInAPatchLeavesItsRungUnknown() throws UnreadableException {
    String text =
        "<Patch>" + period("").replace("bandwidth='800'", "bandwidth='x' height='y'") + "</Patch>";
    assertThat(read(text).rungs()).containsOnly(new Ladder.Rung(0, 0, false));
  }

  /** A node whose origin is {@code http://o.test/films}, and which serves b.test too. */
  private record Served() implements Linker {
    @Override
    public String path() {
      return pathFor(URL);
    }

    @Override
    public String pathFor(String url) {
      return url.contains("//c.test")
          ? null
          : url.startsWith("http://o.test/films/")
              ? url.substring("http://o.test/films".length())
              : "/_eddy/" + url.replace("://", "/");
    }

    @Override
    public String rewrite(String link) {
      throw new UnsupportedOperationException();
    }
  }

  @Provide
  Arbitrary<String> links() {
    return Arbitraries.of(
        "",
        "",
        "x/",
        "../",
        "../../media/",
        "../../../../",
        "/films/z/",
        "/other/",
        "//b.test/y/",
        "http://o.test/films/",
        "http://c.test/w/");
  }

  @Property(seed = "3", tries = 1000)
  void everyUrlLeadsWhereItWouldDirectlyButThroughTheNode(
      @ForAll("links") String top,
      @ForAll("links") String period,
      @ForAll("links") String own,
      @ForAll("links") String media)
      throws UnreadableException {
    UnaryOperator<String> base = link -> link.isEmpty() ? "" : "<BaseURL>\n " + link + "</BaseURL>";
    String text =
        mpd(
            "mediaPresentationDuration='PT2S'",
            base.apply(top)
                + "<Period>"
                + base.apply(period)
                + "<AdaptationSet a='>\u00e9'><SegmentTemplate duration='2' media = \""
                + media
                + "$RepresentationID$-$Number%02d$?a&amp;b\"/><Representation id='v'>"
                + base.apply(own)
                + "</Representation></AdaptationSet></Period>");
    Linker node = new Served();
    String direct = read(text).presentation().tracks().get(0).after(0, 1).get(0).url();
    byte[] rewritten = read(text).rewrite(node, rung -> true);

    String played =
        Mpd.read(rewritten, Linker.NODE + node.path())
            .presentation()
            .tracks()
            .get(0)
            .after(0, 1)
            .get(0)
            .url();
    assertThat(played)
        .isEqualTo(node.pathFor(direct) == null ? direct : Linker.NODE + node.pathFor(direct));
    assertThat(new String(rewritten, ISO_8859_1))
        .contains("<!-- <BaseURL>no</BaseURL> -->", "a='>\u00e9'");
  }

  @Property(seed = "4", tries = 3000)
  void noDamageDoesMoreThanMakeItUnreadable(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Object> seeds = MpdFuzz.seeds();
    StringBuilder text = new StringBuilder((String) seeds.get(random.nextInt(seeds.size())));
    List<String> noise =
        List.of("", "9", "-", "0", "999999999999999", "<", "\"", "$", "/", "%", "&amp;");
    for (int edits = random.nextInt(4); edits >= 0; edits--) {
      int at = random.nextInt(text.length());
      text.replace(at, at + random.nextInt(2), noise.get(random.nextInt(noise.size())));
    }
    MpdFuzz.dash(text.toString().getBytes(ISO_8859_1));
  }
}
