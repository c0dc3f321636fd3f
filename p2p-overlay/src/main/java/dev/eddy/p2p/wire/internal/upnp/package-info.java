/** Port mappings, by UPnP's Internet Gateway Device. */
@NullMarked
package dev.eddy.p2p.wire.internal.upnp;

import org.jspecify.annotations.NullMarked;
