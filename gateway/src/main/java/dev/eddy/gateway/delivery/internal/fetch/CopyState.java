package dev.eddy.gateway.delivery.internal.fetch;

import dev.eddy.cache.Cid;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * What it takes to hold a viewer's own answer against a copy, which may still be arriving. The
 * futures complete on any thread, and never fail.
 *
 * @param validatedAt when the origin vouched for it, in milliseconds
 * @param present how many of its first bytes were here when the viewer found it
 * @param blocks all its CIDs; null if it is not kept, or is made of two viewers' answers
 * @param length once it is whole; -1 if it never will be
 */
public record CopyState(
    ObjectKey key,
    long validatedAt,
    long present,
    CompletableFuture<@Nullable List<Cid>> blocks,
    CompletableFuture<Long> length) {
  public static CopyState of(Stored stored) {
    ObjectRecord record = stored.record();
    return new CopyState(
        record.key(),
        stored.freshness().validatedAt(),
        record.length(),
        CompletableFuture.completedFuture(record.blocks()),
        CompletableFuture.completedFuture(record.length()));
  }
}
