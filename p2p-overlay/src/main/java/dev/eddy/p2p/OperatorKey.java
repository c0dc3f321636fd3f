package dev.eddy.p2p;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;

/**
 * The key with which an operator signs orders. Its files' methods block. For Eddy's own use; not
 * public API.
 */
public final class OperatorKey {
  private static final String SECRET = "/eddy/operator/ed25519/1.0.0/";
  private static final String PUBLIC = "/eddy/operator/public/1.0.0/";

  private OperatorKey() {}

  /** Writes a new key with mode 0600, and its public half beside it. Neither may exist. */
  public static void writeNew(Path file) throws IOException {
    byte[] seed = new byte[32];
    new SecureRandom().nextBytes(seed);
    Path half = file.resolveSibling(file.getFileName() + ".pub");
    if (Files.exists(half)) {
      throw new IOException("cannot write " + half + ": the file already exists");
    }
    KeyFile.writeNew(file, "operator's key", SECRET + "\n" + HexFormat.of().formatHex(seed) + "\n");
    Files.writeString(
        half,
        PUBLIC + "\n" + Identity.fromSeed(seed).peerId() + "\n",
        StandardOpenOption.CREATE_NEW);
  }

  public static Identity readSecret(Path file) throws IOException {
    List<String> lines = KeyFile.read(file, "operator's key");
    if (lines.size() != 2
        || !lines.get(0).equals(SECRET)
        || !lines.get(1).matches("\\p{XDigit}{64}")) {
      throw new IOException(
          file
              + " is not an operator's secret key; give the file without .pub that 'eddy keygen operator FILE' wrote");
    }
    return Identity.fromSeed(HexFormat.of().parseHex(lines.get(1)));
  }

  /** The name under which its orders come. */
  public static PeerId readPublic(Path file) throws IOException {
    List<String> lines = KeyFile.read(file, "operator's key");
    String fault =
        file
            + " is not an operator's public key; give the .pub file that 'eddy keygen operator FILE' wrote";
    if (lines.size() != 2 || !lines.get(0).equals(PUBLIC)) {
      throw new IOException(fault);
    }
    try {
      return PeerId.parse(lines.get(1));
    } catch (IllegalArgumentException e) {
      throw new IOException(fault, e);
    }
  }
}
