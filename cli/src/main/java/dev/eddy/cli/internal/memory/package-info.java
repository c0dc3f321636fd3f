/** When a serving process gives memory back. */
@NullMarked
package dev.eddy.cli.internal.memory;

import org.jspecify.annotations.NullMarked;
