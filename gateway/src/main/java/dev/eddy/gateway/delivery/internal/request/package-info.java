/** What is asked for: keys, audiences, ranges, and what playlists say of a URL. */
@NullMarked
package dev.eddy.gateway.delivery.internal.request;

import org.jspecify.annotations.NullMarked;
