package dev.eddy.load.sim;

import dev.eddy.cache.Block;
import dev.eddy.load.internal.LiveEdge;
import dev.eddy.load.scenario.Library;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The segments' bytes. A block is a mark of its own and then zeros that all blocks share, so it has
 * a true CID and takes almost no memory. They are on the heap, and never released.
 */
final class SimulatedMedia {
  private static final int MARK_BYTES = 16;
  private static final byte[] ZEROS = new byte[Block.SIZE];

  private final Library library;
  private final Map<Library.Segment, List<Block>> made = new HashMap<>();

  /** A file's length, and whether bytes are its own at a position. */
  record Expected(long length, BiPredicate<Long, ByteBuf> matches) {}

  /** Parts and chunks begin anywhere, so those of a low-latency stream are real noise. */
  final @Nullable LiveEdge edge;

  SimulatedMedia(Library library) {
    this.library = library;
    this.edge = LiveEdge.of(library);
  }

  Expected expected(String path) {
    if (edge == null) {
      Library.Segment segment = Objects.requireNonNull(library.segmentAt(path));
      return new Expected(
          library.size(segment), (position, bytes) -> matches(segment, position, bytes));
    }
    ByteBuf file = Unpooled.wrappedBuffer(Objects.requireNonNull(edge.file(path)));
    return new Expected(
        file.capacity(),
        (position, bytes) ->
            position + bytes.readableBytes() <= file.capacity()
                && file.slice(position.intValue(), bytes.readableBytes()).equals(bytes));
  }

  /** Borrowed. */
  List<Block> blocks(Library.Segment segment) {
    return made.computeIfAbsent(segment, this::make);
  }

  private List<Block> make(Library.Segment segment) {
    List<Block> blocks = new ArrayList<>();
    int length = library.size(segment);
    for (int at = 0; at < length; at += Block.SIZE) {
      int size = Math.min(Block.SIZE, length - at);
      // MPEG-TS's sync byte comes first, so that no mark is taken for a playlist's.
      byte[] mark =
          ByteBuffer.allocate(MARK_BYTES)
              .putInt(0x47 << 24)
              .putLong(library.seedOf(segment))
              .putInt(at)
              .array();
      int marked = Math.min(size, MARK_BYTES);
      blocks.add(
          Block.adopt(
              Unpooled.wrappedBuffer(
                  Unpooled.wrappedBuffer(mark, 0, marked),
                  Unpooled.wrappedBuffer(ZEROS, 0, size - marked))));
    }
    return blocks;
  }

  /** Whether bytes that lie within one block begin as the segment does at this position. */
  boolean matches(Library.Segment segment, long position, ByteBuf bytes) {
    if (position + bytes.readableBytes() > library.size(segment)) {
      return false;
    }
    ByteBuf expected = blocks(segment).get((int) (position / Block.SIZE)).bytes();
    return ByteBufUtil.equals(
        expected,
        (int) (position % Block.SIZE),
        bytes,
        bytes.readerIndex(),
        Math.min(MARK_BYTES, bytes.readableBytes()));
  }
}
