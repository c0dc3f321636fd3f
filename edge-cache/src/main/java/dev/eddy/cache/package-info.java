/**
 * Blocks, the records that list them, HTTP freshness, and the memory and disk tiers that hold them.
 * Knows nothing of sockets or HLS.
 */
@NullMarked
package dev.eddy.cache;

import org.jspecify.annotations.NullMarked;
