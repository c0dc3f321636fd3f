package dev.eddy.gateway.delivery;

import dev.eddy.cache.BlockTable;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.Swarm;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What every fetch of a node works with.
 *
 * @param swarm supplied late, since the swarm in turn is built on the node's holdings
 * @param arriving the blocks of fetches under way, which peers may want
 */
record Services(
    Loop loop,
    Origin origin,
    Supplier<Swarm> swarm,
    Shelf shelf,
    Playlists playlists,
    Judge judge,
    BlockTable arriving,
    Traffic traffic,
    Consumer<BlockDelay> delays,
    Scraps scraps,
    Budget budget,
    Publishers publishers,
    boolean originAccess) {}
