package dev.eddy.load.internal.playing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.report.Run;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Scenarios;
import dev.eddy.load.scenario.Work;
import dev.eddy.p2p.memory.VirtualLoop;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StreamPlayerTest implements PlayerHost {
  private static final String SEGMENTS =
      "#EXTM3U\n#EXTINF:2,\n1.ts\n#EXTINF:2,\n2.ts\n#EXT-X-ENDLIST\n";

  private final VirtualLoop loop = new VirtualLoop();
  private final List<String> fetched = new ArrayList<>();
  private final List<Long> bitrates = new ArrayList<>();
  private final Recorder recorder = new Recorder();
  private Function<String, String> texts;
  private ToLongFunction<String> takesMillis = url -> 10;
  private boolean done;

  private Run play(String url) {
    Scenario scenario = Scenarios.parse("test", "version: 1");
    StreamPlayer player =
        new StreamPlayer(
            scenario,
            new Work.Visit(0, 0, Duration.ZERO, Duration.ofSeconds(9), List.of()),
            url,
            null,
            this);
    player.start();
    assertThat(loop.advanceUntil(() -> done, Duration.ofSeconds(10))).isTrue();
    player.leave(entry -> entry.accept(recorder), false);
    return recorder.finish(null, Duration.ZERO, 0, 0);
  }

  @Test
  void variantsAreFoundAmongAudioAndIFramesAndLateAudioStalls() {
    texts =
        url ->
            !url.equals("http://n/v/i.m3u8")
                ? SEGMENTS
                : """
        #EXTM3U
        #EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="audio/"
        #EXT-X-STREAM-INF:BANDWIDTH=900,AUDIO="a"
        high/
        #EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=10,URI="frames/"
        #EXT-X-STREAM-INF:BANDWIDTH=300,AUDIO="a"
        /low/
        """;
    takesMillis = url -> url.endsWith("audio/2.ts") ? 3000 : 10;
    Run run = play("http://n/v/i.m3u8");
    assertThat(fetched)
        .containsExactlyInAnyOrder(
            "http://n/low/1.ts",
            "http://n/v/high/2.ts",
            "http://n/v/audio/1.ts",
            "http://n/v/audio/2.ts");
    assertThat(bitrates).containsExactly(300L, 900L);
    assertThat(run.stalled()).isEqualTo(Duration.ofSeconds(1));
  }

  @Test
  void aLiveTimelineIsPlayedInOrderThoughEachReloadCountsFromOne() {
    texts =
        url ->
            "<MPD type='dynamic'><Period><AdaptationSet><Representation><SegmentTemplate media='$Time$'><SegmentTimeline><S t='"
                + loop.nanos() / 2_000_000_000L * 2
                + "' d='2' r='4'/></SegmentTimeline></SegmentTemplate></Representation></AdaptationSet></Period></MPD>";
    play("http://n/i.mpd");
    assertThat(fetched)
        .isEqualTo(IntStream.rangeClosed(2, 8).mapToObj(n -> "http://n/" + 2 * n).toList());
  }

  @Override
  public long nanos() {
    return loop.nanos();
  }

  @Override
  public long millis() {
    return loop.millis();
  }

  @Override
  public void after(long nanos, Runnable task) {
    loop.schedule(Duration.ofNanos(nanos), task);
  }

  @Override
  public void load(String url, ByteRange range, Consumer<Loaded> loaded, Consumer<String> failed) {
    loaded.accept(new Loaded(url, texts.apply(url).getBytes(UTF_8)));
  }

  @Override
  public void fetch(
      Piece piece, LongConsumer progress, LongConsumer arrived, Consumer<String> failed) {
    fetched.add(piece.url());
    after(takesMillis.applyAsLong(piece.url()) * 1_000_000, () -> arrived.accept(1000));
  }

  @Override
  public void played(Duration length, long bitsPerSecond) {
    bitrates.add(bitsPerSecond);
  }

  @Override
  public void failed(String cause) {
    throw new AssertionError(cause);
  }

  @Override
  public void done() {
    done = true;
  }
}
