/** Simulates seeded random sites, and holds what each saves against what its uploads allow. */
@NullMarked
package dev.eddy.load.internal.sweep;

import org.jspecify.annotations.NullMarked;
