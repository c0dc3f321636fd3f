package dev.eddy.hls.playlist;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.playlist.Playlist.Sniff;
import dev.eddy.hls.playlist.Reference.Kind;
import io.lindstrom.m3u8.model.MediaPlaylist;
import io.lindstrom.m3u8.parser.MediaPlaylistParser;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class PlaylistTest {
  static Playlist parse(String text) {
    return Playlist.parse(text.getBytes(ISO_8859_1));
  }

  private static Sniff sniff(String text) {
    return Playlist.sniff(text.getBytes(ISO_8859_1));
  }

  @Test
  void aPlaylistIsKnownByItsFirstBytes() {
    assertThat(List.of("#EXTM3U", "\u00ef\u00bb\u00bf#EXTM3U\r\n", "\n #EXTM3U\n"))
        .allMatch(t -> sniff(t) == Sniff.YES);
    assertThat(List.of("", "\u00ef", "#EXT", " ")).allMatch(t -> sniff(t) == Sniff.NEED_MORE);
    assertThat(List.of("G", "WEBVTT", "#EXTINF", " ".repeat(99)))
        .allMatch(t -> sniff(t) == Sniff.NO);
  }

  @Test
  void aDeltaUpdateCountsWhatItSkipsAndItsParts() {
    Playlist playlist =
        parse(
            """
            #EXTM3U
            #EXT-X-TARGETDURATION:4
            #EXT-X-PART-INF:PART-TARGET=0.5
            #EXT-X-MEDIA-SEQUENCE:100
            #EXT-X-SKIP:SKIPPED-SEGMENTS=3
            #EXTINF:3.9,a title, with URI="x"
            a.mp4
            #EXT-X-PART:DURATION=0.5,URI="b.mp4",BYTERANGE="10@5"
            #EXT-X-PART:DURATION=0.5,BYTERANGE=20,URI="b.mp4"
            """);

    assertThat(playlist.type()).isEqualTo(Playlist.Type.LIVE);
    assertThat(playlist.partTarget()).isEqualTo(Duration.ofMillis(500));
    assertThat(playlist.references())
        .extracting(Reference::kind)
        .containsExactly(Kind.SEGMENT, Kind.PART, Kind.PART);
    assertThat(playlist.references())
        .extracting(Reference::sequence)
        .containsExactly(103L, 104L, 104L);
    assertThat(playlist.references().get(2).range()).isEqualTo(new ByteRange(15, 34));
  }

  @Provide
  Arbitrary<String> scraps() {
    return Arbitraries.of(
            "#EXTINF:",
            "#EXT-X-KEY:",
            "#EXT-X-PART:",
            "#EXT-X-BYTERANGE:",
            "#EXT-X-MEDIA-SEQUENCE:",
            "#EXT-X-STREAM-INF:",
            "#EXT-X-DATERANGE:",
            "#EXT-X-SKIP:SKIPPED-SEGMENTS=",
            "X-ASSET-URI=",
            "URI=",
            "BYTERANGE=",
            "\"",
            ",",
            "=",
            "@",
            "\n",
            "\r",
            " ",
            "9223372036854775807",
            "NaN",
            "1e99",
            "-1",
            "a",
            "\u00ff")
        .list()
        .ofMaxSize(40)
        .map(parts -> String.join("", parts));
  }

  @Property(seed = "1", tries = 3000)
  void anyTextIsReadAndComesOutAsItWentIn(@ForAll("scraps") String text) {
    assertThat(new String(parse(text).rewrite(Reference::uri), ISO_8859_1)).isEqualTo(text);
  }

  @Property(seed = "2")
  void anotherParserSeesTheSameSegments(
      @ForAll @IntRange(max = 1_000_000) int sequence,
      @ForAll @Size(min = 1, max = 20) List<@IntRange(min = 1, max = 9000) Integer> millis)
      throws IOException {
    StringBuilder text =
        new StringBuilder(
            "#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXT-X-MEDIA-SEQUENCE:" + sequence + "\n");
    millis.forEach(
        ms ->
            text.append("#EXTINF:").append(ms / 1000.0).append(",\ns").append(ms).append(".ts\n"));
    Playlist ours = parse(text.toString());
    MediaPlaylist theirs = new MediaPlaylistParser().readPlaylist(text.toString());

    assertThat(ours.nextSequence())
        .isEqualTo(theirs.mediaSequence() + theirs.mediaSegments().size());
    assertThat(ours.references().stream().map(r -> r.uri() + " " + r.duration().toMillis()))
        .containsExactlyElementsOf(
            theirs.mediaSegments().stream()
                .map(s -> s.uri() + " " + Math.round(s.duration() * 1000))
                .toList());
  }
}
