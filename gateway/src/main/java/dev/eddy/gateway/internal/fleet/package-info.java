/**
 * Asks the swarm's members for their figures, by a census, and makes the sites' rows of the
 * answers.
 */
@NullMarked
package dev.eddy.gateway.internal.fleet;

import org.jspecify.annotations.NullMarked;
