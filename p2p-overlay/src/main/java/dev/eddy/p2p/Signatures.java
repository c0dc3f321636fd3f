package dev.eddy.p2p;

/** Checks signatures. Nodes that live in one simulation share one that remembers its verdicts. */
public interface Signatures {
  /** Works every one out. */
  Signatures CHECKED = Identity::verify;

  /** As {@link Identity#verify}. */
  boolean verify(byte[] publicKey, byte[] data, byte[] signature);
}
