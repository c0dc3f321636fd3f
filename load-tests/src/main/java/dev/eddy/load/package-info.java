/**
 * What it takes to run a whole site in one process, on loopback: a live origin, real nodes, shaped
 * links between them, and viewers that check every byte.
 */
@NullMarked
package dev.eddy.load;

import org.jspecify.annotations.NullMarked;
