/** The origin's approval of each viewer, and what nodes tell each other of a stream's origin. */
@NullMarked
package dev.eddy.gateway.delivery.internal.access;

import org.jspecify.annotations.NullMarked;
