package dev.eddy.cache;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A block's name: a CIDv1 with the raw codec and a sha2-256 multihash. */
public final class Cid {
  private static final byte[] PREFIX = {0x01, 0x55, 0x12, 0x20};
  private static final int LENGTH = PREFIX.length + 32;
  private static final String BASE32 = "abcdefghijklmnopqrstuvwxyz234567";

  private final byte[] bytes;

  private Cid(byte[] bytes) {
    this.bytes = bytes;
  }

  /** Hashes what remains of these buffers, in order, and consumes them. */
  public static Cid of(ByteBuffer... content) {
    MessageDigest digest;
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java runtime has SHA-256", e);
    }
    for (ByteBuffer part : content) {
      digest.update(part);
    }
    return new Cid(ByteBuffer.allocate(LENGTH).put(PREFIX).put(digest.digest()).array());
  }

  /** Reads the binary form; any other kind of CID is an {@link IllegalArgumentException}. */
  public static Cid fromBytes(byte[] bytes) {
    if (bytes.length != LENGTH
        || !Arrays.equals(bytes, 0, PREFIX.length, PREFIX, 0, PREFIX.length)) {
      throw new IllegalArgumentException("not a CIDv1 of a raw block with sha2-256");
    }
    return new Cid(bytes.clone());
  }

  /** Reads the base32 text form, which begins with {@code bafkrei}. */
  public static Cid parse(String text) {
    byte[] bytes = new byte[LENGTH];
    int buffer = 0;
    int bits = 0;
    int filled = 0;
    for (int i = 1; i < text.length() && filled < LENGTH; i++) {
      buffer = buffer << 5 | (BASE32.indexOf(text.charAt(i)) & 31);
      bits += 5;
      if (bits >= 8) {
        bits -= 8;
        bytes[filled++] = (byte) (buffer >> bits);
      }
    }
    Cid cid = fromBytes(bytes);
    if (!cid.toString().equals(text)) {
      throw new IllegalArgumentException("not a CID in lower-case base32");
    }
    return cid;
  }

  /** Version, codec, hash function and digest length: what Bitswap sends before a block. */
  public static byte[] prefix() {
    return PREFIX.clone();
  }

  public byte[] toBytes() {
    return bytes.clone();
  }

  public byte[] multihash() {
    return Arrays.copyOfRange(bytes, 2, LENGTH);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Cid cid && Arrays.equals(bytes, cid.bytes);
  }

  @Override
  public int hashCode() {
    // Four bytes of a digest are as good as all of them.
    return ByteBuffer.wrap(bytes).getInt(PREFIX.length);
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder("b");
    int buffer = 0;
    int bits = 0;
    for (byte next : bytes) {
      buffer = buffer << 8 | (next & 0xff);
      for (bits += 8; bits >= 5; bits -= 5) {
        text.append(BASE32.charAt((buffer >> (bits - 5)) & 31));
      }
    }
    return text.append(BASE32.charAt((buffer << (5 - bits)) & 31)).toString();
  }
}
