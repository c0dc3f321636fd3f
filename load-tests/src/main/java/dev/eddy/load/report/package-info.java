/**
 * What runs of a scenario measured, and its forms for people and programs. Touches only the files
 * that it writes.
 */
@NullMarked
package dev.eddy.load.report;

import org.jspecify.annotations.NullMarked;
