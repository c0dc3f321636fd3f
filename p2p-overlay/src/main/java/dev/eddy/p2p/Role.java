package dev.eddy.p2p;

/** What a member does for the others. */
public enum Role {
  /** Fetches, relays, and owns its share of the objects. */
  PEER,
  /** Where a site has seeders, only they own objects. */
  SEEDER,
  /** Never uploads, and never owns. */
  CONSUMER
}
