/** A node: {@link dev.eddy.gateway.Node} wires the packages below to the cache and the swarm. */
@NullMarked
package dev.eddy.gateway;

import org.jspecify.annotations.NullMarked;
