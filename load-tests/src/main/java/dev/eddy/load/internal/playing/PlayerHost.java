package dev.eddy.load.internal.playing;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.Piece;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** What a {@link StreamPlayer} runs on. All calls, either way, are on one thread. */
public interface PlayerHost {
  /** Since the start of the run. */
  long nanos();

  /** The time of day. */
  long millis();

  /** In a turn of its own. */
  void after(long nanos, Runnable task);

  /** A playlist, a manifest or an index, and where it was found after redirects. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Loaded(String url, byte[] body) {}

  /** Exactly one of the two is called, unless the viewer has left. */
  void load(
      String url, @Nullable ByteRange range, Consumer<Loaded> loaded, Consumer<String> failed);

  /**
   * The same for media, whose bytes the host checks and counts. {@code progress} hears how many
   * have come.
   */
  void fetch(Piece piece, LongConsumer progress, LongConsumer arrived, Consumer<String> failed);

  /** So much media of this bitrate has arrived. */
  void played(Duration length, long bitsPerSecond);

  void failed(String cause);

  /** The viewer has had all that it came for. */
  void done();
}
