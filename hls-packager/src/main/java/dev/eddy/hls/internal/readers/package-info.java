/** Picks the reader for a body, and holds the one for HLS. No I/O. */
@NullMarked
package dev.eddy.hls.internal.readers;

import org.jspecify.annotations.NullMarked;
