package dev.eddy.gateway.delivery;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cid;
import dev.eddy.gateway.delivery.internal.fetch.CopyState;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.MediaTypes;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.Prospect;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.p2p.SessionId;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Tells a page the blocks of a segment, if its viewer could have had that segment from the node.
 * Thread-safe.
 */
record PageGate(Gate gate, BlockHashes hashes) {
  private static final CompletableFuture<@Nullable BlockList> NONE =
      CompletableFuture.completedFuture(null);

  /**
   * The first arguments are those of {@link Gate#open}, and {@code blockSize} is given the
   * segment's length. Null for what is not to be shared.
   */
  CompletableFuture<@Nullable BlockList> blocksOf(
      ObjectRequest asked, Wanted wanted, LongToIntFunction blockSize) {
    ObjectRequest request = wanted.object();
    PlaylistEntry entry = gate.entryOf(wanted);
    if (request.alone()
        || !(entry.isListedMedia() || MediaTypes.hasMediaName(request.place()))
        || (request.audience() instanceof Audience.Everyone
            && gate.evidence.prospect(entry.track()) == Prospect.ALWAYS_MARKED)) {
      return NONE;
    }
    return (gate.policy.authorizes(request)
            ? gate.authorize(asked, wanted)
            : gate.open(asked, wanted))
        .thenCompose(
            answer ->
                blocksIn(answer, wanted.cut(), entry.track(), blockSize)
                    .whenComplete((list, error) -> answer.body().close()));
  }

  private CompletableFuture<@Nullable BlockList> blocksIn(
      Answer answer, @Nullable ByteRange range, SessionId session, LongToIntFunction blockSize) {
    if (!answer.head().hasContent() || !(answer.body() instanceof ObjectBody body)) {
      return NONE;
    }
    CopyState copy = body.state();
    boolean isExact = Objects.equals(copy.key().range(), range);
    if (!isExact && copy.key().range() != null) {
      return NONE;
    }
    return copy.blocks()
        .thenCombine(
            copy.length(),
            (object, length) -> cut(object, length, isExact ? null : range, blockSize))
        .thenCompose(
            cut ->
                cut == null
                    ? NONE
                    : hashes
                        .of(cut, body)
                        .thenApply(
                            blocks ->
                                blocks == null
                                    ? null
                                    : new BlockList(
                                        answer.head(),
                                        session,
                                        cut.length(),
                                        cut.blockSize(),
                                        blocks)));
  }

  /** Null if the object is not kept, or has no such range. */
  private static BlockHashes.@Nullable Cut cut(
      @Nullable List<Cid> object,
      long length,
      @Nullable ByteRange range,
      LongToIntFunction blockSize) {
    if (object == null || length <= 0) {
      return null;
    } else if (range == null) {
      return new BlockHashes.Cut(object, 0, length, blockSize.applyAsInt(length));
    }
    ByteRange within = range.within(length);
    if (within == null) {
      return null;
    }
    long part = within.last() + 1 - within.first();
    return new BlockHashes.Cut(object, within.first(), part, blockSize.applyAsInt(part));
  }
}
