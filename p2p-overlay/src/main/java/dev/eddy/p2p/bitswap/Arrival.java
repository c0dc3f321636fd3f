package dev.eddy.p2p.bitswap;

import dev.eddy.cache.Block;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A block from a peer. Bitswap sends no name with a block, so wrong bytes show as a CID that nobody
 * wanted.
 *
 * @param block borrowed
 * @param sentAt by the sender's clock; null if it did not say
 * @param waited how long the want waited for the block to reach the sender
 */
public record Arrival(Block block, @Nullable Instant sentAt, Duration waited) {}
