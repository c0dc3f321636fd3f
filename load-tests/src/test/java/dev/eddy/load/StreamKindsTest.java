package dev.eddy.load;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Ffmpeg;
import dev.eddy.testkit.Reply;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StreamKindsTest extends PatientSiteFixture {
  private static TestFilms films;

  @BeforeAll
  static void pack(@TempDir Path media) throws IOException {
    films = TestFilms.encode(media);
    films.ladder();
    films.encrypted();
    films.hls("-hls_flags single_file ranges.m3u8");
    films.hls("-hls_playlist_type event event.m3u8");
    films.hls("plain.m3u8");
    Ffmpeg.run(
        media,
        "-i film.mp4 -vn -c copy -f segment -segment_time 1 -segment_list packed.m3u8 packed%d.aac");
    films.write(
        "breaks.m3u8",
        films
            .read("plain.m3u8")
            .replace(
                "#EXT-X-ENDLIST", "#EXT-X-DISCONTINUITY\n#EXTINF:1,\nevent0.ts\n#EXT-X-ENDLIST"));
    films.write("words.vtt", "WEBVTT\n\n00:01.000 --> 00:02.000\nHello\n");
    films.write(
        "words.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:6\n#EXTINF:6,\nwords.vtt\n#EXT-X-ENDLIST\n");
    films.write(
        "subtitled.m3u8",
        """
        #EXTM3U
        #EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="en",URI="words.m3u8"
        #EXT-X-STREAM-INF:BANDWIDTH=300000,SUBTITLES="s"
        plain.m3u8
        """);
  }

  @ParameterizedTest
  @CsvSource({
    "ladder.m3u8, '', high3.ts",
    "ranges.m3u8, '', ranges.ts",
    "aes.m3u8, -allowed_extensions ALL, aes3.ts",
    "packed.m3u8, '', packed3.aac",
    "subtitled.m3u8, -strict experimental, words.vtt",
    "breaks.m3u8, '', event0.ts",
    "event.m3u8, '', event3.ts",
    "plain.m3u8, -ss 3, plain4.ts",
    "film.mp4, -ss 3, film.mp4"
  })
  void ffmpegGetsTheOriginsPacketsThroughBothNodes(String entry, String options, String media)
      throws Exception {
    origin.otherwise(films::serve);
    start(2);
    String direct = packets(options, origin.url() + "/" + entry);
    assertThat(direct.lines()).hasSizeGreaterThan(100);
    int keys = origin.requests("/aes.key").size();

    assertThat(packets(options, url(0, "/" + entry))).isEqualTo(direct);
    long sent = origin.sent("/" + media);
    assertThat(packets(options, url(1, "/" + entry))).isEqualTo(direct);

    assertThat(origin.sent("/" + media)).as("bytes of %s", media).isPositive().isEqualTo(sent);
    assertThat(origin.requests("/aes.key"))
        .as("each viewer asks the origin for the key")
        .hasSize(3 * keys);
  }

  @Test
  void ffmpegFollowsAPlaylistThatGrows() throws Exception {
    String whole = films.read("event.m3u8");
    String begun = whole.substring(0, whole.indexOf("event2.ts")) + "event2.ts\n";
    origin.otherwise(films::serve);
    start(2);
    String direct = packets("", origin.url() + "/event.m3u8");

    for (int node = 0; node < 2; node++) {
      String path = "/growing" + node + ".m3u8";
      origin.on(path, request -> Reply.text(origin.requests(path).size() == 1 ? begun : whole));
      assertThat(packets("-live_start_index 0", url(node, path))).isEqualTo(direct);
    }

    assertThat(origin.requests("/event5.ts")).as("once direct, once for the site").hasSize(2);
  }

  private String packets(String options, String url) {
    return Ffmpeg.run(folder, options + " -i " + url + " -map 0 -c copy -f framemd5 -")
        .replaceAll("@ 0x\\p{XDigit}+", "");
  }
}
