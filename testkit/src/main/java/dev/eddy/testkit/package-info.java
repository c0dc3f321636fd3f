/**
 * What the tests of every module share: outside tools, an origin, a viewer and leak checks. No
 * product code uses it.
 */
@NullMarked
package dev.eddy.testkit;

import org.jspecify.annotations.NullMarked;
