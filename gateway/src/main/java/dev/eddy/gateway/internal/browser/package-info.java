/** The node's side of sharing between pages: the script, who is let in, and the figures. */
@NullMarked
package dev.eddy.gateway.internal.browser;

import org.jspecify.annotations.NullMarked;
