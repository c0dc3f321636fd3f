/**
 * The delay log: a row for each block received, written off the blocks' path, and read back as CSV.
 * The only package that speaks SQL.
 */
@NullMarked
package dev.eddy.gateway.delaylog;

import org.jspecify.annotations.NullMarked;
