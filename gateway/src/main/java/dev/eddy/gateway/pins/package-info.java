/**
 * Pinned titles: what each consists of, and filling it. Touches the cache, errands and one file.
 */
@NullMarked
package dev.eddy.gateway.pins;

import org.jspecify.annotations.NullMarked;
