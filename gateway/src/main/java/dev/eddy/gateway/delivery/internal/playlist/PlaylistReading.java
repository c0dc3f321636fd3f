package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.streams.ListingRead;
import org.jspecify.annotations.Nullable;

/**
 * A playlist or manifest that has been read and rewritten, before the node has taken it in.
 *
 * @param learned null for one of a crowd's, which the node does not learn from
 * @param widens whether it names a file beside {@code --origin} that the origin itself has not
 *     named
 * @param needsOwnUrl whether a player must know where redirects led
 */
public record PlaylistReading(
    PlaylistArrival arrival,
    RewrittenPlaylist copy,
    Audience audience,
    @Nullable ListingRead learned,
    boolean seemsPersonal,
    boolean widens,
    boolean redirected,
    boolean needsOwnUrl) {}
