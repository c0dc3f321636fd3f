/** How pages get through NAT: the node's STUN server, and the servers that pages are told of. */
@NullMarked
package dev.eddy.gateway.internal.browser.ice;

import org.jspecify.annotations.NullMarked;
