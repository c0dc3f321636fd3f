package dev.eddy.gateway.delivery.internal.fetch;

/** Why a fetch is wanted; the most pressing first. */
public enum Purpose {
  /** A viewer, here or at a peer, is waiting. */
  VIEWER,
  /** Behind viewers' traffic, but by whatever way there is. */
  BACKGROUND,
  /** A viewer is likely to ask for it. Until then, the swarm has all the time that it needs. */
  AHEAD,
  /** As {@link #AHEAD}, for a segment that has just appeared in a live playlist. */
  JUST_LISTED
}
