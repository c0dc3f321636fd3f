package dev.eddy.hls.packager;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Checks that ffmpeg's files are whole. Its HLS muxer passes over a write that fails: on a full
 * disk it leaves short files, says nothing, and exits with 0.
 */
final class FfmpegOutput {
  private static final int TS_PACKET = 188;

  private FfmpegOutput() {}

  /** A segment or an init section. Gives it back. */
  static Path requireWhole(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      if (!isWhole(file.toString(), channel.size(), at -> headerAt(channel, at))) {
        throw cutShort(file);
      }
    }
    return file;
  }

  /** For after ffmpeg has ended well. A track that gave nothing has no playlist. */
  static void requireEnded(Path playlist) throws IOException {
    if (Files.exists(playlist) && !Files.readString(playlist).contains("#EXT-X-ENDLIST")) {
      throw cutShort(playlist);
    }
  }

  /** Reads the eight bytes at an offset. */
  interface BoxHeaders {
    long at(long offset) throws IOException;
  }

  /** MPEG-TS is whole packets. MP4 is whole boxes, the last of them the media or the movie. */
  static boolean isWhole(String name, long length, BoxHeaders headers) throws IOException {
    if (name.endsWith(".ts")) {
      return length > 0 && length % TS_PACKET == 0;
    }
    long end = 0;
    String last = "";
    while (end + Long.BYTES <= length) {
      long header = headers.at(end);
      last = new String(ByteBuffer.allocate(4).putInt((int) header).array(), ISO_8859_1);
      end += Math.max(Long.BYTES, header >>> 32);
    }
    return end == length && (last.equals("mdat") || last.equals("moov"));
  }

  private static long headerAt(FileChannel channel, long offset) throws IOException {
    ByteBuffer header = ByteBuffer.allocate(Long.BYTES);
    channel.read(header, offset);
    return header.getLong(0);
  }

  private static IOException cutShort(Path file) {
    return new IOException(
        "ffmpeg could not write all of " + file.getFileName() + "; is the disk of --out full?");
  }
}
