package dev.eddy.p2p;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A node's pinned titles, as the swarm carries them. Every call is made on the {@link Loop}. */
public interface Cargo {
  /**
   * Objects that every node which pins them lists in the same order, so that a bit can stand for
   * each: one playlist, or the files that it names.
   */
  record Lot(Cid id, List<ObjectKey> keys) {
    public static Lot of(List<ObjectKey> keys) {
      ByteBuffer[] lines =
          keys.stream()
              .map(key -> key.url() + " " + Objects.toString(key.range(), "") + "\n")
              .map(StandardCharsets.UTF_8::encode)
              .toArray(ByteBuffer[]::new);
      return new Lot(Cid.of(lines), List.copyOf(keys));
    }
  }

  /** A record, and the time since the origin vouched for it. */
  record Known(ObjectRecord record, Duration age) {}

  /** The lots that are not yet whole, in groups of one priority, the highest first. */
  List<List<Lot>> wanted();

  /** The pinned lot with this ID, whole or not. */
  @Nullable Lot lot(Cid id);

  /** The record that answers this key, whether or not its blocks are here. */
  @Nullable Known known(ObjectKey key);

  boolean has(Cid cid);

  /** A peer's record, with a good seal. The node need not take it. */
  void learn(Known known);

  /** A checked block, which is kept if a known record lists it. Borrowed. */
  void keep(Block block);
}
