/** The story that {@code eddy demo} tells. It prints nothing. */
@NullMarked
package dev.eddy.load.demo;

import org.jspecify.annotations.NullMarked;
