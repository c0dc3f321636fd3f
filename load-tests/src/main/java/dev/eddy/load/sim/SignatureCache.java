package dev.eddy.load.sim;

import dev.eddy.p2p.Signatures;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Checks each signature once for a whole swarm, all of whose nodes are shown the same ones. */
final class SignatureCache implements Signatures {
  private static final int MOST = 65_536;

  private record SignedData(ByteBuffer key, ByteBuffer data, ByteBuffer signature) {
    @Override
    public int hashCode() {
      return signature.hashCode();
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof SignedData that
          && signature.equals(that.signature)
          && data.equals(that.data)
          && key.equals(that.key);
    }
  }

  private final Map<SignedData, Boolean> known = new HashMap<>();
  private final Map<Object, Object> opened = new HashMap<>();

  @Override
  @SuppressWarnings("unchecked") // The same data is always opened by the same work.
  public <T> T once(Object data, Supplier<T> work) {
    if (opened.size() == MOST) {
      opened.clear();
    }
    return (T) opened.computeIfAbsent(data, unused -> work.get());
  }

  @Override
  public boolean verify(byte[] key, byte[] data, byte[] signature) {
    if (known.size() == MOST) {
      known.clear();
    }
    return known.computeIfAbsent(
        new SignedData(ByteBuffer.wrap(key), ByteBuffer.wrap(data), ByteBuffer.wrap(signature)),
        claim -> Signatures.CHECKED.verify(key, data, signature));
  }
}
