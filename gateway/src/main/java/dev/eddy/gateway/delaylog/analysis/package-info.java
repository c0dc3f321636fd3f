/** {@code eddy delays report}: one pass over the delay log, in bounded memory. */
@NullMarked
package dev.eddy.gateway.delaylog.analysis;

import org.jspecify.annotations.NullMarked;
