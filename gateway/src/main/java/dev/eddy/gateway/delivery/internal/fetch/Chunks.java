package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Head;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.internal.Demand;
import dev.eddy.p2p.internal.plan.Margins;
import dev.eddy.p2p.internal.plan.Need;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A growing object, or a long part, as peers exchange it: in blocks of whatever had come, so that
 * nobody waits for {@link Block#SIZE} bytes to gather, and each hop is short. A chunk never reaches
 * across the end of one of the object's own blocks. On the node's loop.
 */
public final class Chunks {
  /** A burst is over once nothing has come for so long. */
  private static final Duration PAUSE = Duration.ofMillis(10);

  /** Beyond so many, no pause ends a chunk. That leaves room for four to each block. */
  private static final int MAX_EARLY_CUTS =
      Demand.ChunkReceiver.MAX_CHUNKS - 4 * Block.countFor(ObjectRecord.MAX_LENGTH);

  /**
   * At the live edge no chunk is longer, and a part is cut into equal ones. Set by key frames of
   * 200 KB on uploads of 9 Mbit/s.
   */
  private static final int LONGEST_PART = 96 * 1024;

  /** A block, and where in its object it lies. */
  public record Name(Cid cid, long offset, int size) {}

  private final Loop loop;
  private final BlockAssembly assembly;
  private final FetchOutput output;
  private final Runnable onCut;
  private final List<Name> names = new ArrayList<>();

  /** Those from peers that have come before their turn, by index. */
  private final Map<Integer, Block> early = new HashMap<>();

  /** How many are in the assembly, and the bytes of all that are named. */
  private int written;

  private long namedBytes;
  private int revision;
  private long nextCutAt;
  private boolean atEdge;
  private Loop.@Nullable Timer cutting;

  /** {@code onCut} runs when a chunk has been cut outside {@link #names}. */
  Chunks(Loop loop, BlockAssembly assembly, FetchOutput output, Runnable onCut) {
    this.loop = loop;
    this.assembly = assembly;
    this.output = output;
    this.onCut = onCut;
    this.nextCutAt = loop.nanos();
  }

  /** For a peer. What has come since the last of them is cut now, or soon. */
  List<Name> names(boolean atEdge) {
    this.atEdge = atEdge;
    while (namedBytes < assembly.readable()
        && (assembly.isWhole() || namedBytes + longest() <= assembly.readable())) {
      cut();
    }
    if (assembly.length() < 0
        && namedBytes < assembly.readable()
        && cutting == null
        && names.size() < MAX_EARLY_CUTS) {
      cutAtPause(
          Math.max(PAUSE.toNanos(), nextCutAt - loop.nanos()),
          loop.nanos() + Margins.CHUNK_PERIOD.toNanos());
    }
    return names;
  }

  /** Looks after so many nanoseconds, and cuts by {@code latest} even if bytes are still coming. */
  private void cutAtPause(long after, long latest) {
    long before = assembly.readable();
    cutting =
        loop.schedule(
            Duration.ofNanos(after),
            () -> {
              if (assembly.readable() > before && loop.nanos() - latest < 0) {
                cutAtPause(PAUSE.toNanos(), latest);
                return;
              }
              cutting = null;
              nextCutAt = loop.nanos() + Margins.CHUNK_PERIOD.toNanos();
              while (namedBytes < assembly.readable()) {
                cut();
              }
              onCut.run();
            });
  }

  /** Of the next chunk. */
  private int longest() {
    int toBlockEnd = (int) (Block.SIZE - namedBytes % Block.SIZE);
    if (assembly.length() < 0) {
      return atEdge ? Math.min(toBlockEnd, LONGEST_PART) : toBlockEnd;
    }
    int rest = (int) Math.min(toBlockEnd, assembly.length() - namedBytes);
    return rest / ((rest + LONGEST_PART - 1) / LONGEST_PART);
  }

  private void cut() {
    Block chunk = assembly.blockFrom(namedBytes, longest());
    name(chunk.cid(), chunk.size());
    written++;
    output.offerChunk(chunk);
    chunk.release();
  }

  /** Whether an object with this head is better passed on in chunks. */
  static boolean suit(Head head, Need need) {
    return head.contentLength() < 0 || (need.edge() != null && head.contentLength() > LONGEST_PART);
  }

  /** Of one that has been named; null if it has not. */
  @Nullable Name named(int index) {
    return index < names.size() ? names.get(index) : null;
  }

  /** Changes whenever names that were given out are taken back. */
  public int revision() {
    return revision;
  }

  /** A peer names the next. False if the object would be too long. */
  boolean name(Cid cid, int size) {
    names.add(new Name(cid, namedBytes, size));
    namedBytes += size;
    return namedBytes <= (assembly.length() < 0 ? ObjectRecord.MAX_LENGTH : assembly.length());
  }

  /** Borrows a chunk that matches its name. False if it contradicts what the assembly has. */
  boolean put(int index, Block chunk) {
    output.offerChunk(chunk);
    if (index >= written) {
      early.computeIfAbsent(index, absent -> chunk.retain());
    }
    boolean good = true;
    for (Block next; good && (next = early.remove(written)) != null; written++) {
      good = assembly.write(next.bytes());
      next.release();
    }
    return good;
  }

  boolean isEmpty() {
    return names.isEmpty();
  }

  /** Those that are not in the assembly will not come. */
  void dropUnwritten() {
    early.values().forEach(Block::release);
    early.clear();
    revision += names.size() > written ? 1 : 0;
    while (names.size() > written) {
      namedBytes -= names.remove(names.size() - 1).size;
    }
  }

  /** The assembly is empty again. */
  void clear() {
    written = 0;
    dropUnwritten();
    if (cutting != null) {
      cutting.cancel();
      cutting = null;
    }
  }
}
