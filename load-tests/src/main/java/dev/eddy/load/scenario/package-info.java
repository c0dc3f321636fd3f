/**
 * What a load test asks for: scenario files, their seeded expansion into work, and the player that
 * every viewer runs. Beyond reading those files it does no I/O, so real nodes and the simulator get
 * the same work.
 */
@NullMarked
package dev.eddy.load.scenario;

import org.jspecify.annotations.NullMarked;
