package dev.eddy.p2p.wire;

import dev.eddy.p2p.PeerId;
import java.net.Socket;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.X509ExtendedTrustManager;

/** Trusts a certificate that proves a peer ID, and notes that ID in the TLS session. */
final class PeerTrust extends X509ExtendedTrustManager {
  private static final String PEER = PeerId.class.getName();

  /** Who is at the other end of a finished handshake. */
  static PeerId peerOf(SSLEngine engine) throws SSLException {
    if (engine.getSession().getValue(PEER) instanceof PeerId peer) {
      return peer;
    }
    throw new SSLException("the peer showed no certificate");
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String type, SSLEngine engine)
      throws CertificateException {
    if (chain.length != 1) {
      throw new CertificateException("the peer sent " + chain.length + " certificates, not one");
    }
    // Any method but getEncoded would run the JDK's parser, which refuses js-libp2p's empty issuer.
    engine
        .getHandshakeSession()
        .putValue(PEER, PeerCertificate.verify(chain[0].getEncoded(), Instant.now()));
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String type, SSLEngine engine)
      throws CertificateException {
    checkClientTrusted(chain, type, engine);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String type, Socket socket)
      throws CertificateException {
    throw noEngine();
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String type, Socket socket)
      throws CertificateException {
    throw noEngine();
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String type) throws CertificateException {
    throw noEngine();
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String type) throws CertificateException {
    throw noEngine();
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return new X509Certificate[0];
  }

  private static CertificateException noEngine() {
    return new CertificateException("peers are verified only through an SSLEngine");
  }
}
