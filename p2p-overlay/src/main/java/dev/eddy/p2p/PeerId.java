package dev.eddy.p2p;

import java.util.Arrays;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.jspecify.annotations.Nullable;

/** Names a peer: the multihash of its public key (libp2p peer-ids spec). */
public final class PeerId implements Comparable<PeerId> {
  private static final byte IDENTITY = 0x00;
  private static final byte SHA2_256 = 0x12;
  private static final int MAX_INLINE_KEY_BYTES = 42;
  private static final int MAX_TEXT_LENGTH = 64;

  private final byte[] multihash;
  private final int hashCode;
  private final long lastBytes;

  /** Made on first use; a race only makes it twice. */
  private @Nullable String text;

  private PeerId(byte[] multihash) {
    this.multihash = multihash;
    this.hashCode = Arrays.hashCode(multihash);
    long last = 0;
    for (int i = Math.max(0, multihash.length - Long.BYTES); i < multihash.length; i++) {
      last = last << 8 | (multihash[i] & 0xff);
    }
    this.lastBytes = last;
  }

  /** Reads the base 58 form, or throws {@link IllegalArgumentException}. */
  public static PeerId parse(String text) {
    try {
      if (text.length() > MAX_TEXT_LENGTH) {
        throw new IllegalArgumentException("it is too long");
      }
      return fromBytes(Base58.decode(text));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a whole peer ID, which starts with 12D3KooW or Qm", e);
    }
  }

  /** Reads a multihash, or throws {@link IllegalArgumentException}. */
  public static PeerId fromBytes(byte[] multihash) {
    int length = multihash.length - 2;
    if (length > 0
        && multihash[1] == length
        && ((multihash[0] == IDENTITY && length <= MAX_INLINE_KEY_BYTES)
            || (multihash[0] == SHA2_256 && length == 32))) {
      return new PeerId(multihash.clone());
    }
    throw new IllegalArgumentException("the bytes are not a peer ID");
  }

  /** The ID that belongs to a libp2p {@code PublicKey} message. */
  public static PeerId fromPublicKey(byte[] publicKey) {
    boolean inline = publicKey.length <= MAX_INLINE_KEY_BYTES;
    byte[] multihash = new byte[2 + (inline ? publicKey.length : 32)];
    multihash[0] = inline ? IDENTITY : SHA2_256;
    multihash[1] = (byte) (multihash.length - 2);
    if (inline) {
      System.arraycopy(publicKey, 0, multihash, 2, publicKey.length);
    } else {
      SHA256Digest digest = new SHA256Digest();
      digest.update(publicKey, 0, publicKey.length);
      digest.doFinal(multihash, 2);
    }
    return fromBytes(multihash);
  }

  /** The last eight bytes. */
  public long lastBytes() {
    return lastBytes;
  }

  public byte[] toBytes() {
    return multihash.clone();
  }

  @Override
  public int compareTo(PeerId other) {
    return Arrays.compareUnsigned(multihash, other.multihash);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PeerId id && Arrays.equals(multihash, id.multihash);
  }

  @Override
  public int hashCode() {
    return hashCode;
  }

  @Override
  public String toString() {
    String known = text;
    if (known == null) {
      known = Base58.encode(multihash);
      text = known;
    }
    return known;
  }
}
