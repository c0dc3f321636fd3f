/** Calls a running node's admin API, for the operator's commands. Every call blocks. */
@NullMarked
package dev.eddy.gateway.client;

import org.jspecify.annotations.NullMarked;
