/**
 * Version 2 of the pages' protocol. The node describes segments and introduces pages, and they
 * schedule.
 */
@NullMarked
package dev.eddy.gateway.internal.browser.v2;

import org.jspecify.annotations.NullMarked;
