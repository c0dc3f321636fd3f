package dev.eddy.gateway.internal.browser.v2;

import dev.eddy.gateway.delivery.internal.store.BlockList;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;

/**
 * One segment, as every page is told of it, and the pages that have asked for it. Guarded by {@link
 * Introductions}.
 */
final class SegmentLine {
  /** Of those that upload, so many of the latest are kept. */
  static final int MAX_ASKERS = 1024;

  static final int BYTES_PER_ASKER = 32;
  private static final int MAX_BLOCKS = 32;

  /** Smaller blocks are passed on sooner, and cost more messages. */
  private static final int LEAST_BLOCK = 64 * 1024;

  final String id;

  /** The fields of a {@code blocks} message that are the same for all, as JSON with no braces. */
  final String fields;

  final BlockList list;

  /** How many copies its askers can pass on. */
  double copies;

  int asked;
  private final List<Guest> askers = new ArrayList<>(1);
  private int next;

  SegmentLine(BlockList list) {
    this.list = list;
    byte[] digest = list.digest().multihash();
    // The halves of a hash say nothing of each other.
    this.id = Base64.getUrlEncoder().encodeToString(Arrays.copyOfRange(digest, 2, 14));
    String key = Base64.getUrlEncoder().encodeToString(Arrays.copyOfRange(digest, 16, 34));
    List<String> hashes =
        list.blocks().stream()
            .map(
                cid ->
                    Base64.getEncoder().encodeToString(Arrays.copyOfRange(cid.multihash(), 2, 18)))
            .toList();
    String json =
        JsonObject.of(
                "id",
                id,
                "key",
                key,
                "size",
                list.length(),
                "blockSize",
                list.blockSize(),
                "hashes",
                new JsonArray(hashes))
            .encode();
    this.fields = json.substring(1, json.length() - 1);
  }

  /** A page tells its neighbours of a segment's blocks in the bits of one number. */
  static int blockSizeFor(long length) {
    return (int) Math.max(LEAST_BLOCK, (length + MAX_BLOCKS - 1) / MAX_BLOCKS);
  }

  void add(Guest asker) {
    if (askers.size() < MAX_ASKERS) {
      askers.add(asker);
    } else {
      askers.set(next, asker);
    }
    next = (next + 1) % MAX_ASKERS;
  }

  int size() {
    return askers.size();
  }

  /** 0 is the latest. */
  Guest asker(int back) {
    return askers.get(Math.floorMod(next - 1 - back, askers.size()));
  }

  /** Roughly what it takes of the heap. */
  long bytes() {
    return 1000 + 5L * fields.length() + (long) BYTES_PER_ASKER * askers.size();
  }
}
