/** The released entry point of the speed benchmarks, which are in the {@code speed} module. */
@NullMarked
package dev.eddy.load.speed;

import org.jspecify.annotations.NullMarked;
