package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.gateway.delivery.internal.request.Audience;

/** A playlist that everyone may have. The tables that viewers share take no other. */
record PublicPlaylist(Audience.Everyone audience, RewrittenPlaylist copy) {}
