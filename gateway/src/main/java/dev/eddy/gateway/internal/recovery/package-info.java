/** Names what a node gets over by itself, for the parts that count it and those that show it. */
@NullMarked
package dev.eddy.gateway.internal.recovery;

import org.jspecify.annotations.NullMarked;
