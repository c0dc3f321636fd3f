/** The one face that HLS playlists and DASH manifests show to the rest of Eddy. No I/O. */
@NullMarked
package dev.eddy.hls.internal.listing;

import org.jspecify.annotations.NullMarked;
