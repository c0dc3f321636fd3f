/** What reports are made of: statistics, tables, plots and a page that loads nothing. No I/O. */
@NullMarked
package dev.eddy.gateway.report;

import org.jspecify.annotations.NullMarked;
