package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.BlockBuffer;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Content;
import dev.eddy.cache.ObjectRecord;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An object's bytes as they come: checked blocks from the swarm, in any order, and a stream from
 * the origin. What a viewer has been shown never changes. On the node's loop; does no I/O.
 */
public final class BlockAssembly {
  private final List<Cid> names = new ArrayList<>();

  /** One place for each name; null until the block is here, and after it has been dropped. */
  private final List<@Nullable Block> blocks = new ArrayList<>();

  private final Consumer<Block> onCut;

  /** The origin's bytes of the block that {@link #position} lies in. */
  private @Nullable ByteBuf tail;

  private long position;
  private boolean fromStart = true;
  private long length = -1;

  /** How many blocks have come with no gap before them, and their bytes. */
  private int unbroken;

  private long unbrokenBytes;
  private int dropped;
  private long shown;
  private int revision;

  /** {@code onCut} borrows each block that is cut from the origin's bytes. */
  BlockAssembly(Consumer<Block> onCut) {
    this.onCut = onCut;
  }

  /** Forgets everything, and expects so many bytes, or an unknown number for -1. */
  void reset(long expected) {
    truncate(0);
    seek(0);
    length = expected;
  }

  /** Notes a block's CID. False if it cannot belong with what viewers have been shown. */
  boolean name(int index, Cid cid) {
    long most = length < 0 ? ObjectRecord.MAX_LENGTH : Math.min(length, ObjectRecord.MAX_LENGTH);
    if (index > names.size() || index >= Block.countFor(most)) {
      return false;
    }
    return (index < names.size() && names.get(index).equals(cid)) || rename(index, cid);
  }

  private boolean rename(int index, Cid cid) {
    if (index < names.size() && !forget(index)) {
      return false;
    }
    names.add(cid);
    blocks.add(null);
    return true;
  }

  private boolean forget(int index) {
    if (shown > (long) index * Block.SIZE) {
      return false;
    }
    truncate(index);
    return true;
  }

  /** Borrows a block. False if it is not the one named, or has the wrong size for its place. */
  boolean put(int index, Block block) {
    long rest = length - (long) index * Block.SIZE;
    boolean fits =
        length >= 0
            ? block.size() == Math.min(Block.SIZE, rest)
            : block.size() == Block.SIZE
                || (block.size() < Block.SIZE && index == names.size() - 1);
    if (index >= names.size() || !names.get(index).equals(block.cid()) || !fits) {
      return false;
    }
    keep(index, block);
    return true;
  }

  private void keep(int index, Block block) {
    if (index >= dropped && blocks.get(index) == null) {
      blocks.set(index, block.retain());
    }
    // Only the last block is short, so nothing counts beyond a short one.
    for (Block next;
        unbroken < blocks.size()
            && unbrokenBytes == (long) unbroken * Block.SIZE
            && (next = blocks.get(unbroken)) != null;
        unbroken++) {
      unbrokenBytes += next.size();
    }
  }

  /** Takes all of a copy that the origin has confirmed. Borrows it. */
  void fill(Content content) {
    reset(content.length());
    for (Block block : content.blocks()) {
      rename(names.size(), block.cid());
      keep(names.size() - 1, block);
    }
  }

  /** The origin's bytes will come from here on: 0, or {@link #readable}. */
  void seek(long from) {
    if (tail != null && from != position) {
      tail.release();
      tail = null;
    }
    position = from;
    fromStart = from == 0;
  }

  /**
   * Takes the origin's next bytes. False if they contradict what is known and cannot replace it:
   * they can only when the origin is sending all of the object and no viewer has seen that place.
   */
  boolean write(ByteBuf bytes) {
    if (bytes instanceof BlockBuffer whole
        && tail == null
        && length > position
        && whole.block().size() == Math.min(Block.SIZE, length - position)) {
      position += whole.block().size();
      return cut(whole.block().retain());
    }
    while (bytes.isReadable()) {
      if (length >= 0 && position >= length) {
        return false;
      }
      ByteBuf filling = tail;
      if (filling == null) {
        filling =
            Block.allocate((int) Math.min(Block.SIZE, length < 0 ? Block.SIZE : length - position));
        tail = filling;
      }
      int count = Math.min(bytes.readableBytes(), filling.writableBytes());
      filling.writeBytes(bytes, count);
      position += count;
      if (!filling.isWritable() && !cut(Block.adopt(filling))) {
        return false;
      }
    }
    return true;
  }

  private boolean cut(Block block) {
    tail = null;
    int index = (int) ((position - 1) / Block.SIZE);

    boolean known = index < names.size();
    boolean good =
        (known && names.get(index).equals(block.cid()))
            || ((fromStart || !known) && rename(index, block.cid()));
    if (good) {
      keep(index, block);
      onCut.accept(block);
    }
    block.release();
    return good;
  }

  /** The origin has sent all it has. False if that is not the object that was expected. */
  boolean finish() {
    ByteBuf rest = tail;
    if (length >= 0) {
      return position == length;
    }
    if (rest != null) {
      // A short last block should not hold a whole block's memory.
      ByteBuf exact =
          Block.allocate(rest.readableBytes()).writeBytes(rest, 0, rest.readableBytes());
      rest.release();
      if (!cut(Block.adopt(exact))) {
        return false;
      }
    }
    int count = Block.countFor(position);
    return (names.size() == count || forget(count)) && finish(position);
  }

  /** The object is this long. False if the blocks say otherwise. */
  boolean finish(long total) {
    if (unbrokenBytes != total || unbroken != names.size() || (length >= 0 && length != total)) {
      return false;
    }
    length = total;
    return true;
  }

  /** In bytes, or -1 while it is unknown. */
  public long length() {
    return length;
  }

  /** How many bytes from the start may be shown. A block with a known CID waits for its check. */
  long readable() {
    return tail != null && position / Block.SIZE == names.size() && unbroken == names.size()
        ? position
        : unbrokenBytes;
  }

  /** How far the object has come, checked or not. */
  public long received() {
    return Math.max(position, unbrokenBytes);
  }

  /** The memory that it takes; for an object of known length, what it will take. */
  long footprint() {
    return length >= 0 && !overflows() ? length : (names.size() - dropped + 1L) * Block.SIZE;
  }

  boolean isWhole() {
    return unbrokenBytes == length;
  }

  /** Whether the origin's bytes have reached the announced length. */
  boolean isWritten() {
    return position == length;
  }

  /** Whether every byte shown lies in a block that a new start could be compared with. */
  boolean canCompare() {
    return shown <= unbrokenBytes && dropped == 0;
  }

  /** Whether all that is readable is still here, and ends inside a block that has no name yet. */
  boolean endsInOpenBlock() {
    return readable() > unbrokenBytes && dropped == 0;
  }

  /** Whether it is too long to be an object, and so only passes through. */
  public boolean overflows() {
    return Math.max(length, position) > ObjectRecord.MAX_LENGTH;
  }

  /** Whether the origin could go on from {@link #readable}, a short block being the last. */
  boolean canResume() {
    return readable() > 0 && (readable() == position || readable() % Block.SIZE == 0);
  }

  /** Where the first block begins that is here after a gap; -1 if there is none. */
  public long gapEnd() {
    for (int i = unbroken + 1; length >= 0 && i < blocks.size(); i++) {
      if (blocks.get(i) != null) {
        return (long) i * Block.SIZE;
      }
    }
    return -1;
  }

  public List<Cid> names() {
    return names;
  }

  /** Changes whenever names that were given out are taken back. */
  public int revision() {
    return revision;
  }

  /** Readable bytes from one block, for a viewer; null if dropped. The caller releases them. */
  @Nullable ByteBuf show(long from, int most) {
    ByteBuf bytes = view((int) (from / Block.SIZE));
    if (bytes == null) {
      return null;
    }
    int offset = (int) (from % Block.SIZE);
    int count = Math.min(most, bytes.writerIndex() - offset);
    shown = Math.max(shown, from + count);
    return bytes.retainedSlice(offset, count);
  }

  /** Readable bytes from one block, for a peer. The caller releases them. */
  Block blockFrom(long from, int most) {
    int index = (int) (from / Block.SIZE);
    Block whole = index < blocks.size() ? blocks.get(index) : null;
    ByteBuf bytes = Objects.requireNonNull(show(from, most));
    Block block =
        whole != null && whole.size() == bytes.readableBytes()
            ? whole.retain()
            : Block.copyOf(bytes.nioBuffers());
    bytes.release();
    return block;
  }

  /** Whether the readable bytes from here on are these, as far as both reach. Consumes so many. */
  boolean hasAt(long from, ByteBuf bytes) {
    for (long at = from; at < readable() && bytes.isReadable(); ) {
      ByteBuf own = Objects.requireNonNull(view((int) (at / Block.SIZE)));
      int offset = (int) (at % Block.SIZE);
      int count = Math.min(bytes.readableBytes(), own.writerIndex() - offset);
      if (!own.slice(offset, count).equals(bytes.readSlice(count))) {
        return false;
      }
      at += count;
    }
    return true;
  }

  private @Nullable ByteBuf view(int index) {
    if (index == blocks.size()) {
      return tail;
    }
    Block block = blocks.get(index);
    return block == null ? null : block.bytes();
  }

  /** A copy of the first readable bytes. */
  byte[] prefix(int most) {
    byte[] copy = new byte[(int) Math.min(most, readable())];
    for (int i = 0, at = 0; at < copy.length; i++, at += Block.SIZE) {
      Objects.requireNonNull(view(i)).getBytes(0, copy, at, Math.min(Block.SIZE, copy.length - at));
    }
    return copy;
  }

  /** The blocks that are here, borrowed. */
  List<Block> present() {
    return blocks.stream().filter(Objects::nonNull).map(Objects::requireNonNull).toList();
  }

  /** All of a whole object. The caller releases it. */
  public Content content() {
    return new Content(present().stream().map(Block::retain).toList());
  }

  /** Lets go of the blocks that end at or before this position. */
  void dropBefore(long limit) {
    for (; dropped < unbroken && (dropped + 1L) * Block.SIZE <= limit; dropped++) {
      Objects.requireNonNull(blocks.set(dropped, null)).release();
    }
  }

  private void truncate(int count) {
    revision += names.size() > count ? 1 : 0;
    while (names.size() > count) {
      names.remove(names.size() - 1);
      Block block = blocks.remove(blocks.size() - 1);
      if (block != null) {
        block.release();
      }
    }
    unbroken = Math.min(unbroken, count);
    dropped = Math.min(dropped, count);
    unbrokenBytes = Math.min(unbrokenBytes, (long) count * Block.SIZE);
  }
}
