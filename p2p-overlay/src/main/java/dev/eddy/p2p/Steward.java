package dev.eddy.p2p;

import java.time.Duration;
import java.util.Map;

/** What other members' operators may have of this node. Called on the node's {@link Loop}. */
public interface Steward {
  /** Obeys nothing, and has nothing to tell. */
  Steward NONE =
      new Steward() {
        @Override
        public void obey(Order order, Duration age, PeerId issuer) {}

        @Override
        public Map<String, Long> figures() {
          return Map.of();
        }
      };

  /** A trusted member gave this order that long ago. It may come again, and out of turn. */
  void obey(Order order, Duration age, PeerId issuer);

  /** This node's counts by name, for the totals of its site. */
  Map<String, Long> figures();
}
