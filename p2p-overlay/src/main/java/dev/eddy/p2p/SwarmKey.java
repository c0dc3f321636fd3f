package dev.eddy.p2p;

import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The secret that the members of a swarm share, in the {@code swarm.key} format of libp2p. */
public final class SwarmKey {
  private static final String HEADER = "/key/swarm/psk/1.0.0/";
  private static final int BYTES = 32;

  private final byte[] secret;

  private SwarmKey(byte[] secret) {
    this.secret = secret;
  }

  public static SwarmKey generate() {
    byte[] secret = new byte[BYTES];
    new SecureRandom().nextBytes(secret);
    return new SwarmKey(secret);
  }

  /** Blocks. A failure's message names the file and the fault, and never quotes the file. */
  public static SwarmKey read(Path file) throws IOException {
    List<String> lines = KeyFile.read(file, "swarm key");
    if (lines.isEmpty() || !lines.get(0).equals(HEADER)) {
      throw malformed(file, "its first line must be " + HEADER);
    }
    if (lines.size() != 3) {
      throw malformed(file, "it must have three lines");
    }
    String key = lines.get(2);
    if (lines.get(1).equals("/base16/")) {
      if (!key.matches("\\p{XDigit}{64}")) {
        throw malformed(file, "its third line must be 64 hexadecimal digits");
      }
      return new SwarmKey(HexFormat.of().parseHex(key));
    }
    if (lines.get(1).equals("/base64/")) {
      if (!key.matches("[A-Za-z0-9+/]{43}=?")) {
        throw malformed(file, "its third line must be 32 bytes in base 64");
      }
      return new SwarmKey(Base64.getDecoder().decode(key));
    }
    throw malformed(file, "its second line must be /base16/ or /base64/");
  }

  /** Blocks. Writes with mode 0600, and never over an existing file. */
  public void writeNew(Path file) throws IOException {
    KeyFile.writeNew(
        file, "swarm key", HEADER + "\n/base16/\n" + HexFormat.of().formatHex(secret) + "\n");
  }

  /** The 32 secret bytes. */
  public byte[] toBytes() {
    return secret.clone();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SwarmKey that && MessageDigest.isEqual(secret, that.secret);
  }

  @Override
  public int hashCode() {
    return secret[0];
  }

  private static IOException malformed(Path file, String fault) {
    return new IOException(
        file + " is not a swarm key: " + fault + "; make one with 'eddy keygen swarm FILE'");
  }
}
