/** Which URLs a node may fetch, and the HTTP client that fetches them. */
@NullMarked
package dev.eddy.gateway.origin;

import org.jspecify.annotations.NullMarked;
