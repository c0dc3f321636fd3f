package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.streams.KnownListing;

/**
 * A playlist that everyone may have. The tables that viewers share take no other. It lasts no
 * longer than what the model knows of it.
 */
record PublicPlaylist(Audience.Everyone audience, RewrittenPlaylist copy, KnownListing known) {}
