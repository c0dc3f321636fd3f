/**
 * Rehearsals: members play a stream unseen, and a report says whether each site would hold. On the
 * node's loop, but for the report.
 */
@NullMarked
package dev.eddy.gateway.internal.rehearsal;

import org.jspecify.annotations.NullMarked;
