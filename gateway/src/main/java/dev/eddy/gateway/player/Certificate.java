package dev.eddy.gateway.player;

import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.time.Duration;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The PEM files of {@code --tls-cert} and {@code --tls-key}, read again when they change. */
public final class Certificate {
  private static final Logger LOG = LoggerFactory.getLogger(Certificate.class);
  private static final Duration PERIOD = Duration.ofSeconds(1);

  private final Vertx vertx;
  private final Path chain;
  private final Path key;
  private Buffer seen = Buffer.buffer();
  private String problem = "";

  public Certificate(Vertx vertx, Path chain, Path key) {
    this.vertx = vertx;
    this.chain = chain;
    this.key = key;
  }

  /** The pair, or null if the files are as they were last time. Blocks. */
  public synchronized @Nullable PemKeyCertOptions readIfChanged() throws IOException {
    Buffer chainText = read(chain);
    Buffer keyText = read(key);
    Buffer both = chainText.copy().appendString("\n").appendBuffer(keyText);
    if (both.equals(seen)) {
      return null;
    }
    seen = both;
    PemKeyCertOptions pair = new PemKeyCertOptions().setCertValue(chainText).setKeyValue(keyText);
    boolean matches;
    try {
      matches = matches((X509KeyManager) pair.getKeyManagerFactory(vertx).getKeyManagers()[0]);
    } catch (Exception e) {
      throw new IOException(
          chain + " and " + key + " are not a PEM certificate and its unencrypted RSA or EC key",
          e);
    }
    if (!matches) {
      throw new IOException(key + " is not the key of the certificate in " + chain);
    }
    return pair;
  }

  private static Buffer read(Path file) throws IOException {
    try {
      return Buffer.buffer(Files.readAllBytes(file));
    } catch (IOException e) {
      throw new IOException(file + " is missing or unreadable", e);
    }
  }

  /** A renewal replaces one file before the other, and must not be taken in between. */
  private static boolean matches(X509KeyManager keys) throws GeneralSecurityException {
    String ec = keys.chooseServerAlias("EC", null, null);
    String alias = ec != null ? ec : keys.chooseServerAlias("RSA", null, null);
    PrivateKey secret = keys.getPrivateKey(alias);
    Signature proof =
        Signature.getInstance(
            secret.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "SHA256withRSA");
    proof.initSign(secret);
    byte[] signature = proof.sign();
    proof.initVerify(keys.getCertificateChain(alias)[0].getPublicKey());
    return proof.verify(signature);
  }

  /** Keeps the server's certificate up with the files, for as long as Vert.x runs. */
  public void watch(PlayerServer server) {
    vertx.setPeriodic(
        PERIOD.toMillis(),
        timer ->
            vertx
                .executeBlocking(this::readIfChanged)
                .onSuccess(
                    pair -> {
                      if (pair != null) {
                        problem = "";
                        server
                            .useCertificate(pair)
                            .onSuccess(
                                used -> LOG.info("Serving the renewed certificate in {}", chain))
                            .onFailure(this::warn);
                      }
                    })
                .onFailure(this::warn));
  }

  private void warn(Throwable error) {
    String message = String.valueOf(error.getMessage());
    if (!message.equals(problem)) {
      problem = message;
      LOG.warn("Keeping the former certificate: {}", message);
    }
  }
}
