/**
 * A publisher's keys, and the signed manifests that bind each file of a package to its blocks.
 * Touches files, never sockets. The format is in {@code docs/publishing.md}.
 */
@NullMarked
package dev.eddy.hls.manifest;

import org.jspecify.annotations.NullMarked;
