package dev.eddy.hls.packager;

import dev.eddy.hls.packager.OutputTrack.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The one ffmpeg run that makes every track. It writes {@code TRACK.m3u8} with its segments, or
 * {@code TRACK.vtt}, into its working folder. Does no I/O.
 */
final class FfmpegArguments {
  /** How far above its mean bitrate the encoder may go. */
  static final double PEAK = 1.2;

  /** How many segments of a live run ffmpeg lists, and so how far it may be ahead of Eddy. */
  private static final int BACKLOG = 1000;

  private final List<String> words = new ArrayList<>();
  private final Encoding encoding;

  private FfmpegArguments(Encoding encoding) {
    this.encoding = encoding;
  }

  static List<String> of(Job job, Input input, ProbeResult probe, List<OutputTrack> tracks) {
    FfmpegArguments line = new FfmpegArguments(job.encoding());
    line.add("-nostdin -nostats -progress pipe:1");
    if (job.live() && input.needsPacing(probe)) {
      line.add("-re");
    }
    line.words.addAll(input.arguments());
    List<OutputTrack> media =
        tracks.stream().filter(track -> track.kind() != Kind.SUBTITLES).toList();
    media.forEach(line::map);
    if (!job.encoding().copy()) {
      line.encoders(job.live());
    }
    line.muxer(media, job.live());
    for (OutputTrack text : tracks.subList(media.size(), tracks.size())) {
      line.add(
          "-map "
              + text.feed().specifier()
              + " -c:s webvtt -flush_packets 1 "
              + text.folder()
              + ".vtt");
    }
    return line.words;
  }

  private void map(OutputTrack track) {
    String at = ":" + track.specifier() + " ";
    InputTrack feed = track.feed();
    LadderFit.Step step = track.step();
    add("-map " + feed.specifier());
    if (encoding.copy()) {
      add("-c" + at + "copy");
      if (feed.codec().equals("hevc")) {
        add("-tag" + at + "hvc1");
      } else if (feed.codec().equals("aac") && !encoding.ts()) {
        add("-bsf" + at + "aac_adtstoasc");
      }
    } else if (step == null) {
      add("-filter" + at + "aresample=48000:async=1:first_pts=0");
    } else {
      String weave = feed.text("field_order").matches("[tb]{2}") ? "yadif," : "";
      add(
          "-filter"
              + at
              + weave
              + "fps="
              + feed.frameRate()
              + ":start_time=0,scale="
              + step.width()
              + ":"
              + step.height()
              + ",setsar=1,format=yuv420p");
      add("-b" + at + step.bitrate() + " -bufsize" + at + step.bitrate());
      add("-maxrate" + at + Math.round(step.bitrate() * PEAK));
    }
  }

  /** Key frames come at the segments' starts and nowhere else, so all renditions cut alike. */
  private void encoders(boolean live) {
    add("-c:v libx264 -preset:v " + (live ? "veryfast -tune:v zerolatency" : "fast"));
    add("-x264-params:v keyint=infinite:scenecut=0 -forced-idr:v 1");
    add("-force_key_frames:v expr:gte(t,n_forced*" + encoding.seconds() + ")");
    add("-c:a aac -ac:a 2 -b:a " + OutputTrack.AUDIO_BITRATE);
  }

  /** One muxer for all, which shifts every track's timestamps alike. */
  private void muxer(List<OutputTrack> media, boolean live) {
    add("-map_metadata -1 -map_chapters -1 -max_muxing_queue_size 4096");
    add("-f hls -hls_time " + encoding.seconds() + " -hls_list_size " + (live ? BACKLOG : 0));
    add("-hls_flags temp_file -hls_segment_type " + (encoding.ts() ? "mpegts" : "fmp4"));
    add("-hls_segment_filename %v-%d" + encoding.extension() + " -var_stream_map");
    words.add(
        media.stream()
            .map(track -> track.specifier() + ",name:" + track.folder())
            .collect(Collectors.joining(" ")));
    add("%v.m3u8");
  }

  /** Never for text that a user or an input gave. */
  private void add(String spaced) {
    words.addAll(List.of(spaced.split(" ", -1)));
  }
}
