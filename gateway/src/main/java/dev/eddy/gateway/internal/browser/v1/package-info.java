/**
 * Version 1 of the pages' protocol, for pages that bundle the first script. The node names the
 * holders of each segment.
 */
@NullMarked
package dev.eddy.gateway.internal.browser.v1;

import org.jspecify.annotations.NullMarked;
