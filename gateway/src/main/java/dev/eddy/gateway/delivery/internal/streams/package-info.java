/**
 * What the node knows of the streams that are being watched, and of each URL's place in them. No
 * I/O.
 */
@NullMarked
package dev.eddy.gateway.delivery.internal.streams;

import org.jspecify.annotations.NullMarked;
