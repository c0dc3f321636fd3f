package dev.eddy.gateway.delivery;

import dev.eddy.gateway.delivery.internal.access.Lanes;
import dev.eddy.gateway.delivery.internal.prefetch.BlockLister;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.MediaTypes;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.sharing.Matching;
import dev.eddy.gateway.delivery.internal.sharing.Prospect;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.p2p.SessionId;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells a page the blocks of a segment, if its viewer could have had that segment from the node.
 * Thread-safe.
 */
record PageGate(Gate gate, BlockLister lister, Supplier<Lanes> lanes) {
  private static final CompletableFuture<@Nullable BlockList> NONE =
      CompletableFuture.completedFuture(null);

  /** The arguments are those of {@link Gate#open}. Null for what is not to be shared. */
  CompletableFuture<@Nullable BlockList> blocksOf(ObjectRequest asked, Wanted wanted) {
    ObjectRequest request = wanted.object();
    PlaylistEntry entry = gate.entryOf(wanted);
    if (request.alone() || !(entry.isListedMedia() || MediaTypes.hasMediaName(request.place()))) {
      return NONE;
    }
    if (request.audience() instanceof Audience.Approved) {
      return gate.open(asked, wanted)
          .thenCompose(answer -> blocksIn(answer, request, entry.track()));
    }
    if (gate.evidence.prospect(entry.track()) == Prospect.ALWAYS_MARKED) {
      return NONE;
    }
    CompletableFuture<@Nullable BlockList> listed = new CompletableFuture<>();
    gate.objects.loop().execute(() -> lister.list(request, entry.track(), listed::complete));
    Lanes.Lane lane = lanes.get().current();
    return !gate.policy.authorizes(request)
        ? listed
        : listed.thenCompose(
            list ->
                list == null
                    ? NONE
                    : gate.isAuthorized(lane, asked, list.head(), Matching.fileLength(list.head()))
                        .thenApply(yes -> yes ? list : null));
  }

  private static CompletableFuture<@Nullable BlockList> blocksIn(
      Answer answer, ObjectRequest request, SessionId session) {
    answer.body().close();
    if (!(answer.body() instanceof ObjectBody body)
        || !Objects.equals(body.state().key().range(), request.key().range())) {
      return NONE;
    }
    return body.state()
        .blocks()
        .thenCombine(
            body.state().length(),
            (blocks, length) ->
                blocks == null || length <= 0
                    ? null
                    : new BlockList(answer.head(), session, length, blocks));
  }
}
