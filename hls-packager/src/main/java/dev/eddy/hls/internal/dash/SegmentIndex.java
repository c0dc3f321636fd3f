package dev.eddy.hls.internal.dash;

import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Progression;
import dev.eddy.hls.internal.stream.Timing;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * Reads the {@code sidx} box that says where the segments of one file lie (ISO/IEC 14496-12,
 * section 8.16.3).
 */
public final class SegmentIndex {
  /** The box has at most 65,535 references, of 12 bytes each. */
  public static final int MAX_BYTES = 1 << 20;

  private static final int SIDX = 0x73696478;

  private SegmentIndex() {}

  /** The segments of the file whose index this is. {@code bytes} are those of the index's range. */
  public static PieceRun read(PieceRun index, byte[] bytes) throws UnreadableException {
    ByteBuffer box = ByteBuffer.wrap(bytes);
    try {
      while (box.getInt(box.position() + 4) != SIDX) {
        box.position(box.position() + Math.max(8, box.getInt(box.position())));
      }
      long end =
          Objects.requireNonNull(index.offsets()).get(0)
              + box.position()
              + Integer.toUnsignedLong(box.getInt());
      boolean wide = box.getInt(box.position() + 4) >>> 24 != 0;
      long timescale = Integer.toUnsignedLong(box.position(box.position() + 12).getInt());
      long time = wide ? box.getLong() : Integer.toUnsignedLong(box.getInt());
      long gap = wide ? box.getLong() : Integer.toUnsignedLong(box.getInt());
      int count = box.getInt() & 0xffff;
      if (count == 0
          || timescale == 0
          || Math.min(time, gap) < 0
          || Math.max(time, gap) > MpdValues.GREATEST) {
        throw new UnreadableException("its index is empty, or has numbers out of range");
      }
      Progression.Builder ticks = new Progression.Builder().add(time);
      Progression.Builder offsets = new Progression.Builder().add(end + gap);
      for (int i = 0; i < count; i++) {
        int size = box.getInt();
        if (size <= 0) {
          throw new UnreadableException("its index refers to further indexes, or to nothing");
        }
        offsets.add(offsets.last() + size);
        ticks.add(ticks.last() + Math.max(1, Integer.toUnsignedLong(box.getInt())));
        box.getInt();
      }
      Timing timing =
          new Timing(ticks.build(), timescale, Objects.requireNonNull(index.timing()).zero(), null);
      return new PieceRun(
          Piece.Kind.SEGMENT, index.url(), 1, Progression.of(0, 1, count), timing, offsets.build());
    } catch (BufferUnderflowException | IndexOutOfBoundsException | IllegalArgumentException cut) {
      throw new UnreadableException("its index range holds no whole sidx box");
    }
  }
}
