package dev.eddy.p2p;

import java.util.Map;

/** What an operator tells one node, for it to tell the others. */
public sealed interface Order {
  /** For the whole swarm: drop what nodes before this origin serve under this path. */
  record Purge(String origin, String prefix) implements Order {}

  /** For one site: take these settings, by name. */
  record Settings(String site, Map<String, String> values) implements Order {
    public Settings {
      values = Map.copyOf(values);
    }
  }
}
