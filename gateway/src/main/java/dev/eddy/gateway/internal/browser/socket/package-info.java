/** One page's WebSocket and its limits, whichever version of the protocol it speaks. */
@NullMarked
package dev.eddy.gateway.internal.browser.socket;

import org.jspecify.annotations.NullMarked;
