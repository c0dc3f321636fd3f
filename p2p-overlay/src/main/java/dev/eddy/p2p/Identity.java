package dev.eddy.p2p;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import org.bouncycastle.crypto.params.Ed25519PrivateKeyParameters;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** A node's Ed25519 key, from which its peer ID follows. Any thread may use it. */
public final class Identity {
  private static final String HEADER = "/eddy/identity/ed25519/1.0.0/";

  private final Ed25519PrivateKeyParameters key;
  private final byte[] publicKey;
  private final PeerId peerId;

  private Identity(Ed25519PrivateKeyParameters key) {
    this.key = key;
    this.publicKey = PublicKeys.ofEd25519(key.generatePublicKey().getEncoded());
    this.peerId = PeerId.fromPublicKey(publicKey);
  }

  public static Identity generate() {
    return new Identity(new Ed25519PrivateKeyParameters(new SecureRandom()));
  }

  /** The identity that follows from 32 secret bytes. */
  public static Identity fromSeed(byte[] seed) {
    return new Identity(new Ed25519PrivateKeyParameters(seed));
  }

  /** Blocks. Reads the file, or makes it with mode 0600. A damaged file is never replaced. */
  public static Identity loadOrCreate(Path file) throws IOException {
    if (!Files.exists(file)) {
      Identity made = generate();
      String seed = HexFormat.of().formatHex(made.key.getEncoded());
      KeyFile.writeNew(file, "identity", HEADER + "\n" + seed + "\n");
      return made;
    }
    List<String> lines = KeyFile.read(file, "identity");
    if (lines.size() != 2
        || !lines.get(0).equals(HEADER)
        || !lines.get(1).matches("\\p{XDigit}{64}")) {
      throw new IOException(
          "the identity "
              + file
              + " is damaged or from a newer Eddy; restore it, or remove it to get a new peer ID");
    }
    return fromSeed(HexFormat.of().parseHex(lines.get(1)));
  }

  /**
   * Checks a signature by a libp2p {@code PublicKey} message of any of the four types. Malformed
   * input gives false.
   */
  public static boolean verify(byte[] publicKey, byte[] data, byte[] signature) {
    return PublicKeys.verify(publicKey, data, signature);
  }

  public PeerId peerId() {
    return peerId;
  }

  /** The libp2p {@code PublicKey} message. */
  public byte[] publicKey() {
    return publicKey.clone();
  }

  public byte[] sign(byte[] data) {
    byte[] signature = new byte[Ed25519.SIGNATURE_SIZE];
    key.sign(Ed25519.Algorithm.Ed25519, null, data, 0, data.length, signature, 0);
    return signature;
  }
}
