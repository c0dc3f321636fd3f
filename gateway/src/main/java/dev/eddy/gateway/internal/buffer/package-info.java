/** A modelled player's buffer. */
@NullMarked
package dev.eddy.gateway.internal.buffer;

import org.jspecify.annotations.NullMarked;
