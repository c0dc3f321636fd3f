package dev.eddy.gateway.settings;

/** Whether a node may contact the origin. */
public enum OriginAccess {
  ALWAYS,
  NEVER
}
