/**
 * The HTTP front for players: turns requests into the delivery's terms, and answers into responses.
 */
@NullMarked
package dev.eddy.gateway.player;

import org.jspecify.annotations.NullMarked;
