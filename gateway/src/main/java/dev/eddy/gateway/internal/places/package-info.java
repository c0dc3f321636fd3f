/**
 * Where this machine is: the site map, its networks and its power, and the keys that it holds
 * there.
 */
@NullMarked
package dev.eddy.gateway.internal.places;

import org.jspecify.annotations.NullMarked;
