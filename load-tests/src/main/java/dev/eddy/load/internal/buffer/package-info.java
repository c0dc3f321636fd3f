/** A modelled player's buffer. */
@NullMarked
package dev.eddy.load.internal.buffer;

import org.jspecify.annotations.NullMarked;
