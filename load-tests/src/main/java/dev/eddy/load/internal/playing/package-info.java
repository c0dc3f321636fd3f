/** A player of HLS and DASH with no I/O of its own, which real and simulated viewers share. */
@NullMarked
package dev.eddy.load.internal.playing;

import org.jspecify.annotations.NullMarked;
