package dev.eddy.hls.internal.dash;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.listing.Linker;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Continuity;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Progression;
import dev.eddy.hls.internal.stream.Timing;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.testkit.Fuzz;
import java.util.List;

/** Targets for {@link Fuzz}. */
final class MpdFuzz {
  private static final String URL = "http://o.test/a/b.mpd";

  private MpdFuzz() {}

  static List<Object> seeds() {
    return List.of(
        """
        <MPD type="dynamic" availabilityStartTime="2026-01-01T00:00:00Z"><Location>c.mpd</Location><BaseURL>../m/</BaseURL>
        <Period start="PT1.5S"><AdaptationSet mimeType="video/mp4"><SegmentTemplate timescale="90" presentationTimeOffset="3" availabilityTimeOffset="1.5"
         initialization="$RepresentationID$" media="$Time%05d$-$Number$"><SegmentTimeline><S t="3" d="7" r="2"/><S d="8" r="-1"/></SegmentTimeline></SegmentTemplate>
        <Representation id="v" bandwidth="9" height="2"/><Representation id="w" bandwidth="99"><SegmentTemplate duration="4" startNumber="0" endNumber="8"/></Representation>
        </AdaptationSet></Period><UTCTiming schemeIdUri="urn:mpeg:dash:utc:http-head:2014" value="/t"/></MPD>
        """,
        """
        <MPD mediaPresentationDuration="PT9S"><Period duration="PT4S"><AdaptationSet contentType="audio"><Representation><BaseURL>f</BaseURL>
        <SegmentBase indexRange="5-9" timescale="2"><Initialization range="0-4"/></SegmentBase></Representation></AdaptationSet></Period>
        <Period><AdaptationSet><Representation><SegmentList duration="2"><SegmentURL media="1" mediaRange="1-2"/><SegmentURL media="2"/></SegmentList>
        </Representation></AdaptationSet></Period></MPD>
        """,
        "<Patch><replace sel=\"/MPD/PatchLocation[1]\"><PatchLocation>/p?t=1</PatchLocation></replace></Patch>",
        "\0\0\0\054sidx\0\0\0\0\0\0\0\1\0\0\0\1\0\0\0\0\0\0\0\0\0\0\0\1\0\0\0\1\0\0\0\1\0\0\0\0");
  }

  static void dash(byte[] input) {
    try {
      if (Mpd.sniff(input) == Playlist.Sniff.YES) {
        manifest(input);
      } else {
        PieceRun file = PieceRun.of(Piece.Kind.INDEX, URL, new ByteRange(0, 9));
        Timing start = new Timing(Progression.of(0, 0, 2), 1, 0, null);
        Fuzz.check(
            SegmentIndex.read(
                    new PieceRun(file.kind(), file.url(), 0, file.names(), start, file.offsets()),
                    input)
                .last()
                .range()
                .isClosed());
      }
    } catch (UnreadableException refused) {
      Fuzz.check(!refused.getMessage().isEmpty());
    }
  }

  private static void manifest(byte[] input) throws UnreadableException {
    Mpd manifest = Mpd.read(input, URL);
    Presentation stream = manifest.presentation().withUrls(Urls::asRequested);
    for (Track track : stream.tracks()) {
      for (Piece piece : track.available(stream.extent(), 60_000, 4)) {
        Fuzz.check(piece.duration() >= 0 && piece.url().matches("[!-~]*"));
      }
    }
    stream.runs().forEach(run -> run.beyond(Math.max(0, run.url().nameIn(run.last().url()))));
    Continuity reloads = new Continuity();
    reloads.observe(stream, 0);
    Fuzz.check(reloads.observe(stream, 1) == Continuity.Step.ONWARD);
    byte[] absolute = manifest.rewrite(Linker.absolute(URL), manifest.upTo(10, rung -> true));
    try {
      XmlReader.read(new String(absolute, ISO_8859_1));
    } catch (UnreadableException broken) {
      throw new AssertionError("rewriting has broken the manifest", broken);
    }
  }
}
