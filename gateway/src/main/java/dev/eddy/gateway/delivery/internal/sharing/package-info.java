/** Who may have what: the rule, and the evidence that it goes by. It does no I/O. */
@NullMarked
package dev.eddy.gateway.delivery.internal.sharing;

import org.jspecify.annotations.NullMarked;
