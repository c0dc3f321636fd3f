/**
 * Reads HLS playlists (RFC 8216 and its second edition) and rewrites their URIs, leaving every
 * other byte alone. Does no I/O.
 */
@NullMarked
package dev.eddy.hls.playlist;

import org.jspecify.annotations.NullMarked;
