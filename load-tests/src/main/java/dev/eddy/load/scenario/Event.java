package dev.eddy.load.scenario;

import java.time.Duration;

/** Something that happens to nodes, at a time counted from the start of the run. */
public sealed interface Event {
  Duration at();

  /** The node dies with no goodbye. */
  record Kill(Duration at, int node) implements Event {}

  /** A late node starts, or a dead one starts again with its identity. */
  record Start(Duration at, int node) implements Event {}

  /** The node's link to its peers is this from now on. */
  record Reshape(Duration at, int node, Access access) implements Event {}

  /** Two nodes come into reach. Contacts of one pair never overlap. */
  record Meet(Duration at, int a, int b) implements Event {}

  /** Two nodes lose each other. */
  record Part(Duration at, int a, int b) implements Event {}
}
