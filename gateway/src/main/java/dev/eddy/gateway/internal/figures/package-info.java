/**
 * Each figure's one declaration, and its words and units. The status, the metrics, the history, the
 * sites' rows and the reports are views of these. It does no I/O but to read the version.
 */
@NullMarked
package dev.eddy.gateway.internal.figures;

import org.jspecify.annotations.NullMarked;
