/** The players' port as an HTTP proxy for the node's own hosts. */
@NullMarked
package dev.eddy.gateway.player.internal.proxy;

import org.jspecify.annotations.NullMarked;
