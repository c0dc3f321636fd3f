package dev.eddy.p2p.swarm.internal.members;

/**
 * What a member says of itself for people, and for a census.
 *
 * @param name empty if its release gives none, as is {@code release}
 * @param collects it reports to no other member, so whoever wants the swarm's figures asks it
 */
public record Profile(String name, String release, boolean collects) {
  static final Profile NONE = new Profile("", "", false);
  private static final int LONGEST = 100;

  public Profile {
    name = name.substring(0, Math.min(LONGEST, name.length()));
    release = release.substring(0, Math.min(LONGEST, release.length()));
  }
}
