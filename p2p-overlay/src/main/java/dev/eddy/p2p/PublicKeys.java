package dev.eddy.p2p;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import java.io.IOException;
import org.bouncycastle.crypto.CipherParameters;
import org.bouncycastle.crypto.Signer;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.params.ECDomainParameters;
import org.bouncycastle.crypto.params.ECPublicKeyParameters;
import org.bouncycastle.crypto.params.Ed25519PublicKeyParameters;
import org.bouncycastle.crypto.signers.DSADigestSigner;
import org.bouncycastle.crypto.signers.ECDSASigner;
import org.bouncycastle.crypto.signers.Ed25519Signer;
import org.bouncycastle.crypto.signers.RSADigestSigner;
import org.bouncycastle.crypto.util.PublicKeyFactory;
import org.bouncycastle.util.Arrays;

/**
 * The libp2p {@code PublicKey} message. Only its one canonical encoding is accepted (peer-ids spec,
 * "Keys"), since any other would give the same key a second peer ID.
 */
final class PublicKeys {
  private static final byte TYPE_TAG = 0x08;
  private static final byte DATA_TAG = 0x12;
  private static final byte RSA = 0;
  private static final byte ED25519 = 1;
  private static final byte SECP256K1 = 2;
  private static final byte ECDSA = 3;

  /** Room for RSA with 8,192 bits, the most that other implementations take. */
  private static final int MAX_BYTES = 1100;

  private PublicKeys() {}

  static byte[] ofEd25519(byte[] key) {
    return Arrays.concatenate(new byte[] {TYPE_TAG, ED25519, DATA_TAG, (byte) key.length}, key);
  }

  static boolean verify(byte[] message, byte[] data, byte[] signature) {
    if (message.length < 4
        || message.length > MAX_BYTES
        || message[0] != TYPE_TAG
        || message[2] != DATA_TAG) {
      return false;
    }
    try {
      byte[] key = CodedInputStream.newInstance(message, 3, message.length - 3).readByteArray();
      if (3 + CodedOutputStream.computeByteArraySizeNoTag(key) != message.length) {
        return false;
      }
      Signer verifier = verifier(message[1], key);
      verifier.update(data, 0, data.length);
      return verifier.verifySignature(signature);
    } catch (IOException | RuntimeException malformed) {
      // BouncyCastle reports a bad key with several kinds of unchecked exception.
      return false;
    }
  }

  private static Signer verifier(byte type, byte[] key) throws IOException {
    return switch (type) {
      case ED25519 -> ready(new Ed25519Signer(), new Ed25519PublicKeyParameters(key));
      case RSA -> ready(new RSADigestSigner(new SHA256Digest()), PublicKeyFactory.createKey(key));
      case ECDSA -> ready(ecdsa(), PublicKeyFactory.createKey(key));
      case SECP256K1 -> {
        var curve = new ECDomainParameters(CustomNamedCurves.getByName("secp256k1"));
        yield ready(ecdsa(), new ECPublicKeyParameters(curve.getCurve().decodePoint(key), curve));
      }
      default -> throw new IOException("unknown key type " + type);
    };
  }

  private static Signer ecdsa() {
    return new DSADigestSigner(new ECDSASigner(), new SHA256Digest());
  }

  private static Signer ready(Signer signer, CipherParameters key) {
    signer.init(false, key);
    return signer;
  }
}
