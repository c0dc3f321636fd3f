package dev.eddy.hls.packager;

import dev.eddy.hls.packager.OutputTrack.Kind;
import java.io.IOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ToLongFunction;

/**
 * Describes the renditions as they came out. Does no I/O.
 *
 * @param outputs each video track's first segment, as probed
 */
record MasterPlaylist(
    Job job, List<RenditionWriter> renditions, Map<OutputTrack, InputTrack> outputs) {
  /** A live master playlist is written once, from the first segments, so it allows for more. */
  private static final double LIVE_ALLOWANCE = 1.25;

  String tags() throws IOException {
    List<RenditionWriter> videos = all(Kind.VIDEO);
    List<RenditionWriter> sounds = all(Kind.AUDIO);
    List<RenditionWriter> texts = all(Kind.SUBTITLES);
    boolean audioGroup = sounds.size() > (videos.isEmpty() ? 1 : 0);
    StringBuilder text =
        new StringBuilder(job.encoding().copy() ? "" : "#EXT-X-INDEPENDENT-SEGMENTS\n");
    text.append(audioGroup ? group(sounds) : "").append(group(texts));
    for (RenditionWriter variant : videos.isEmpty() ? List.of(usual(sounds)) : videos) {
      List<RenditionWriter> picture = videos.isEmpty() ? List.of() : List.of(variant);
      List<List<RenditionWriter>> choices = List.of(picture, sounds, texts);
      text.append("#EXT-X-STREAM-INF:BANDWIDTH=" + dearest(choices, this::peak));
      if (!job.live()) {
        text.append(
            ",AVERAGE-BANDWIDTH="
                + dearest(choices, each -> PackagedSegment.meanRate(each.listed())));
      }
      Set<String> codecs = new LinkedHashSet<>();
      if (!videos.isEmpty()) {
        InputTrack video = Objects.requireNonNull(outputs.get(variant.track()));
        codecs.add(Codecs.video(video));
        text.append(",RESOLUTION=" + video.width() + "x" + video.height());
        if (!job.encoding().copy()) {
          text.append(
              String.format(Locale.ROOT, ",FRAME-RATE=%.3f", variant.track().feed().frameRate()));
        }
      }
      sounds.forEach(
          sound ->
              codecs.add(job.encoding().copy() ? Codecs.audio(sound.track().feed()) : Codecs.AAC));
      text.append(",CODECS=\"" + String.join(",", codecs) + "\"");
      text.append(audioGroup ? ",AUDIO=\"a\"" : "")
          .append(texts.isEmpty() ? "" : ",SUBTITLES=\"s\"");
      text.append("\n" + uri(variant) + "\n");
    }
    return text.toString();
  }

  private String group(List<RenditionWriter> members) {
    StringBuilder text = new StringBuilder();
    RenditionLabels labels = new RenditionLabels();
    for (RenditionWriter member : members) {
      OutputTrack track = member.track();
      text.append(
          "#EXT-X-MEDIA:TYPE=" + track.kind() + ",GROUP-ID=\"" + track.kind().letter() + "\",");
      text.append(labels.attributes(track) + ",AUTOSELECT=YES");
      if (track.kind() == Kind.AUDIO) {
        text.append(member.equals(usual(members)) ? ",DEFAULT=YES" : "");
        text.append(
            ",CHANNELS=\""
                + (job.encoding().copy() ? (int) track.feed().number("channels") : 2)
                + "\"");
      } else if (track.feed().is("forced")) {
        text.append(",FORCED=YES");
      }
      text.append(",URI=\"" + uri(member) + "\"\n");
    }
    return text.toString();
  }

  private long peak(RenditionWriter rendition) {
    long measured = PackagedSegment.peakRate(rendition.listed(), rendition.target());
    if (!job.live()) {
      return measured;
    }
    LadderFit.Step step = rendition.track().step();
    boolean encodedSound = rendition.track().kind() == Kind.AUDIO && !job.encoding().copy();
    double asked =
        step != null
            ? step.bitrate() * FfmpegArguments.PEAK
            : (double) (encodedSound ? OutputTrack.AUDIO_BITRATE : 0);
    return Math.round(Math.max((double) measured, asked) * LIVE_ALLOWANCE);
  }

  /** The rate of the costliest choice that a player can make: one from each list. */
  private static long dearest(
      List<List<RenditionWriter>> choices, ToLongFunction<RenditionWriter> rate) {
    return choices.stream()
        .mapToLong(choice -> choice.stream().mapToLong(rate).max().orElse(0))
        .sum();
  }

  private static RenditionWriter usual(List<RenditionWriter> sounds) {
    return sounds.stream()
        .filter(each -> each.track().feed().is("default"))
        .findFirst()
        .orElse(sounds.get(0));
  }

  private List<RenditionWriter> all(Kind kind) {
    return renditions.stream().filter(each -> each.track().kind() == kind).toList();
  }

  private static String uri(RenditionWriter rendition) {
    return rendition.track().folder() + "/" + PackageFolder.PLAYLIST;
  }
}
