package dev.eddy.hls.playlist;

import dev.eddy.hls.internal.stream.Continuity;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.testkit.Fuzz;
import java.util.Arrays;
import java.util.List;

/** A target for {@link Fuzz}. */
final class PlaylistFuzz {
  private PlaylistFuzz() {}

  static List<Object> seeds() {
    return List.of(
        """
        #EXTM3U
        #EXT-X-MEDIA:TYPE=AUDIO,URI="//a.test/b.m3u8"
        #EXT-X-STREAM-INF:BANDWIDTH=9,RESOLUTION=2x2
        ../v.m3u8?a#b
        """,
        """
        #EXTM3U
        #EXT-X-TARGETDURATION:2
        #EXT-X-MEDIA-SEQUENCE:7
        #EXT-X-PART-INF:PART-TARGET=0.5
        #EXT-X-SKIP:SKIPPED-SEGMENTS=3
        #EXT-X-MAP:URI="i",BYTERANGE="5@0"
        #EXTINF:1.5,
        #EXT-X-BYTERANGE:9@5
        a
        #EXT-X-PART:DURATION=0.5,URI="p"
        #EXT-X-PRELOAD-HINT:TYPE=PART,URI="q",BYTERANGE-START=3
        """);
  }

  static void playlists(byte[] input) {
    if (Playlist.sniff(input) == Playlist.Sniff.YES) {
      Playlist playlist = Playlist.parse(input);
      Fuzz.check(Arrays.equals(playlist.rewrite(Reference::uri), input));
      Fuzz.check(playlist.ladder().upTo(5).size() <= playlist.size());
      Fuzz.check(
          !playlist.target().isNegative() && playlist.nextSequence() >= playlist.firstSequence());
      for (Reference reference : playlist.references()) {
        Fuzz.check(
            Urls.asRequested(Urls.resolve("http://o.test/a/b", reference.uri())).matches("[!-~]*"));
      }
      Presentation stream =
          playlist.presentation().withUrls(url -> Urls.resolve("http://o.test/a/b", url));
      stream.runs().forEach(run -> Fuzz.check(run.url().nameIn(run.last().url()) >= 0));
      Continuity reloads = new Continuity();
      reloads.observe(stream, 0);
      Fuzz.check(reloads.observe(stream, 1) != Continuity.Step.RESTART);
    }
  }
}
