package dev.eddy.load;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An {@link OriginServer} that sends {@link LoopedClip} as a live stream. */
public final class LiveOrigin implements AutoCloseable {
  /** The playlist's path. */
  public static final String PLAYLIST = "/live/index.m3u8";

  private static final int LISTED_SEGMENTS = 8;
  private static final Pattern SEGMENT = Pattern.compile("/live/(\\d{1,15})\\.ts");

  private final long startedAt = System.nanoTime();
  private final OriginServer server = new OriginServer(new Stream(), 1, 60);

  public int port() {
    return server.port();
  }

  public String url() {
    return "http://" + Link.LOOPBACK + ":" + port();
  }

  /** The bytes of segments sent so far. */
  public long mediaBytes() {
    return server.mediaBytes();
  }

  public long playlistBytes() {
    return server.playlistBytes();
  }

  /** The sequence number of the latest segment. The playlist is full from the start. */
  public long newest() {
    return LISTED_SEGMENTS - 1 + (System.nanoTime() - startedAt) / LoopedClip.SEGMENT.toNanos();
  }

  @Override
  public void close() {
    server.close();
  }

  private final class Stream implements OriginServer.Files {
    @Override
    public @Nullable String playlist(String path) {
      long last = newest();
      return path.equals(PLAYLIST) ? LoopedClip.playlist(last - LISTED_SEGMENTS + 1, last) : null;
    }

    @Override
    public byte @Nullable [] segment(String path) {
      Matcher name = SEGMENT.matcher(path);
      long sequence = name.matches() ? Long.parseLong(name.group(1)) : Long.MAX_VALUE;
      return sequence <= newest() ? LoopedClip.segment(sequence) : null;
    }
  }
}
