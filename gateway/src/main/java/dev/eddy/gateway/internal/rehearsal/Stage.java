package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.delivery.Traffic;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.p2p.Loop;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a rehearsal needs of its node.
 *
 * @param requests gives what a player's GET of a path comes to; null if it leads outside
 * @param objection why this machine should not play now, such as a metered link; else empty
 */
public record Stage(
    Loop loop,
    Routes routes,
    Delivery delivery,
    Traffic traffic,
    BiFunction<String, Headers, @Nullable Request> requests,
    Supplier<String> objection) {}
