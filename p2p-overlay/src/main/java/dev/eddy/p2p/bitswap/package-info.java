/**
 * Bitswap 1.2.0: sends wants and serves blocks. Whom to ask is decided elsewhere. Touches only a
 * host and a loop.
 */
@NullMarked
package dev.eddy.p2p.bitswap;

import org.jspecify.annotations.NullMarked;
