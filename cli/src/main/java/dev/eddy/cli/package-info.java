/**
 * The {@code eddy} command. It parses and prints; the work is done in other modules. Everything
 * here runs on the main thread.
 */
@NullMarked
package dev.eddy.cli;

import org.jspecify.annotations.NullMarked;
