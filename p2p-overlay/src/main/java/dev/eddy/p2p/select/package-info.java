/**
 * Decisions made from measurements: which peer to ask for a block, and when to turn to the origin.
 * No I/O and no timers; a bare number of time is in nanoseconds.
 */
@NullMarked
package dev.eddy.p2p.select;

import org.jspecify.annotations.NullMarked;
