/**
 * What a stream is, whatever its format: a {@link dev.eddy.hls.internal.stream.Presentation} has
 * tracks, and a track has pieces. Values only, with no I/O and no clock.
 */
@NullMarked
package dev.eddy.hls.internal.stream;

import org.jspecify.annotations.NullMarked;
