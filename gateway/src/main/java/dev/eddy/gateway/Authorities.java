package dev.eddy.gateway;

import io.vertx.core.Vertx;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Executors;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import javax.net.ssl.X509TrustManager;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The Java runtime's certificate authorities and those of {@code --origin-ca}, which is read again
 * when it changes. Thread-safe.
 */
final class Authorities extends X509ExtendedTrustManager {
  private static final Logger LOG = LoggerFactory.getLogger(Authorities.class);
  private static final Duration PERIOD = Duration.ofSeconds(1);

  private final Path file;
  private volatile X509ExtendedTrustManager current;
  private byte[] seen;
  private String problem = "";

  Authorities(Path file) throws StartException {
    this.file = file;
    seen = read(file);
    current = trustingAlso(file, seen);
  }

  /** For as long as Vert.x runs. */
  void watch(Vertx vertx) {
    vertx.setPeriodic(
        PERIOD.toMillis(), timer -> vertx.executeBlocking(Executors.callable(this::refresh)));
  }

  private synchronized void refresh() {
    try {
      byte[] text = read(file);
      if (!Arrays.equals(text, seen)) {
        current = trustingAlso(file, text);
        seen = text;
        LOG.info("Trusting the changed certificates in {}", file);
      }
      problem = "";
    } catch (StartException e) {
      if (!problem.equals(e.getMessage())) {
        problem = String.valueOf(e.getMessage());
        LOG.warn("Keeping the former certificates: {}", problem);
      }
    }
  }

  private static byte[] read(Path file) throws StartException {
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new StartException("--origin-ca: " + file + " is missing or unreadable", e);
    }
  }

  private static X509ExtendedTrustManager trustingAlso(Path file, byte[] text)
      throws StartException {
    try {
      List<Certificate> trusted =
          new ArrayList<>(
              CertificateFactory.getInstance("X.509")
                  .generateCertificates(new ByteArrayInputStream(text)));
      if (trusted.isEmpty()) {
        throw new CertificateException("the file is empty");
      }
      TrustManagerFactory factory =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      factory.init((KeyStore) null);
      trusted.addAll(
          List.of(((X509TrustManager) factory.getTrustManagers()[0]).getAcceptedIssuers()));
      KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (Certificate certificate : trusted) {
        store.setCertificateEntry("ca" + store.size(), certificate);
      }
      factory.init(store);
      return (X509ExtendedTrustManager) factory.getTrustManagers()[0];
    } catch (IOException | GeneralSecurityException e) {
      throw new StartException("--origin-ca: " + file + " holds no PEM certificate", e);
    }
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String kind) throws CertificateException {
    current.checkServerTrusted(chain, kind);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String kind, Socket socket)
      throws CertificateException {
    current.checkServerTrusted(chain, kind, socket);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String kind, SSLEngine engine)
      throws CertificateException {
    current.checkServerTrusted(chain, kind, engine);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String kind) throws CertificateException {
    current.checkClientTrusted(chain, kind);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String kind, Socket socket)
      throws CertificateException {
    current.checkClientTrusted(chain, kind, socket);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String kind, SSLEngine engine)
      throws CertificateException {
    current.checkClientTrusted(chain, kind, engine);
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return current.getAcceptedIssuers();
  }
}
