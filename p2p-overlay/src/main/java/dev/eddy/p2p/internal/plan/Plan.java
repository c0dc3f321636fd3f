package dev.eddy.p2p.internal.plan;

import java.util.List;

/** What a fetch does next. */
public sealed interface Plan {
  /** Peers go on. */
  record Stay() implements Plan {}

  /** These blocks, by their index, come from the origin, and the others from peers. */
  record Split(List<Integer> fromOrigin) implements Plan {}

  /** The session is over the latency threshold, so all the rest comes from the origin. */
  record Leave() implements Plan {}
}
