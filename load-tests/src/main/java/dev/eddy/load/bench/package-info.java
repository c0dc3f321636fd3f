/** Runs a scenario's work in real time: real nodes and sockets, and viewers that check bytes. */
@NullMarked
package dev.eddy.load.bench;

import org.jspecify.annotations.NullMarked;
