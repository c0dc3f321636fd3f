/**
 * When to ask whom: the choice between peers and the origin for each block. Start at {@link
 * dev.eddy.p2p.internal.plan.Planner}. Nothing here does I/O or reads a clock; times are in
 * nanoseconds, and rates in bytes a second.
 */
@NullMarked
package dev.eddy.p2p.internal.plan;

import org.jspecify.annotations.NullMarked;
