/**
 * Reads DASH manifests (ISO/IEC 23009-1) and their segment indexes, and rewrites their links. No
 * I/O.
 */
@NullMarked
package dev.eddy.hls.internal.dash;

import org.jspecify.annotations.NullMarked;
