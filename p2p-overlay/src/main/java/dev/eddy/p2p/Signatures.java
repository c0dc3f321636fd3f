package dev.eddy.p2p;

import java.util.function.Supplier;

/** Checks signatures. Nodes that live in one simulation share one that remembers its verdicts. */
public interface Signatures {
  /** Works every one out. */
  Signatures CHECKED = Identity::verify;

  /** As {@link Identity#verify}. */
  boolean verify(byte[] publicKey, byte[] data, byte[] signature);

  /** What {@code work} makes of some signed data, which depends on nothing but {@code data}. */
  default <T> T once(Object data, Supplier<T> work) {
    return work.get();
  }
}
