/** The program's log: where it goes, and how a line looks. */
@NullMarked
package dev.eddy.cli.internal.log;

import org.jspecify.annotations.NullMarked;
