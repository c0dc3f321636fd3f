package dev.eddy.hls.packager;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.hls.packager.OutputTrack.Kind;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PlanningTest {
  @Test
  void theLadderFollowsThePicture() {
    assertThat(sizes(3840, 2160))
        .containsExactly("426x240", "640x360", "854x480", "1280x720", "1920x1080");
    assertThat(sizes(1920, 800)).hasSize(5).endsWith("1280x534", "1920x800");
    assertThat(sizes(405, 721)).containsExactly("240x426", "360x640", "404x720");
  }

  @Property(seed = "1")
  void noRungIsOddOrLargerThanTheInput(
      @ForAll @IntRange(min = 2, max = 8000) int width,
      @ForAll @IntRange(min = 2, max = 8000) int height) {
    assertThat(LadderFit.fit(Rung.USUAL, width, height))
        .isNotEmpty()
        .doesNotHaveDuplicates()
        .allMatch(step -> step.width() <= width && step.height() <= height)
        .allMatch(step -> step.width() % 2 == 0 && step.height() % 2 == 0);
  }

  @Test
  void aShortLastSegmentIsNoPeak() {
    List<PackagedSegment> segments =
        List.of(
            new PackagedSegment("a", 0, 4, 4000),
            new PackagedSegment("b", 4, 4, 1000),
            new PackagedSegment("c", 8, 0.1, 900));
    assertThat(PackagedSegment.peakRate(segments, 4)).isEqualTo(8000);
  }

  @Test
  void aCueIsInEachSegmentThatItSpans() {
    VttSegmenter cues = new VttSegmenter(1.4);
    cues.add(
        "WEBVTT\n\n00:01.000 --> 00:03.000\nboth\nlines\n\n01:00:00.000 --> 01:00:01.000\nlate\n");
    assertThat(cues.until(2)).contains("MPEGTS:126000", "both\nlines\n").doesNotContain("late");
    assertThat(cues.until(4)).contains("both");
    assertThat(cues.until(3602)).contains("late").doesNotContain("both");
  }

  @Property(seed = "1")
  void noTagBreaksOutOfItsAttribute(@ForAll String title, @ForAll String language) {
    InputTrack feed =
        ProbeResult.parse(
                List.of(
                    "streams.stream.0.tags.title=\"\\\"\\n" + title + "\"",
                    "streams.stream.0.tags.language=\"" + language + "\""))
            .feeds()
            .get(0);
    assertThat(new RenditionLabels().attributes(new OutputTrack("a0", Kind.AUDIO, feed, null)))
        .matches("NAME=\"[^\"\r\n]+\"(,LANGUAGE=\"[a-z0-9-]+\")?");
  }

  @Test
  void namesHevcByItsConfiguration() throws IOException {
    String dump = "\n00000000: 0101 6000 0000 9000 0000 0000 5df0 00fc  ..`.........]...\n";
    assertThat(Codecs.video(new InputTrack(Map.of("codec_name", "hevc", "extradata", dump))))
        .isEqualTo("hvc1.1.6.L93.90");
  }

  private static List<String> sizes(int width, int height) {
    return LadderFit.fit(Rung.USUAL, width, height).stream()
        .map(step -> step.width() + "x" + step.height())
        .toList();
  }
}
