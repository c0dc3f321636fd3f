package dev.eddy.p2p.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.p2p.Identity;
import dev.eddy.p2p.PeerId;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.Set;
import org.bouncycastle.asn1.ASN1BitString;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.asn1.ASN1Sequence;
import org.bouncycastle.asn1.ASN1TaggedObject;
import org.bouncycastle.asn1.DEROctetString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.operator.ContentVerifier;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.operator.jcajce.JcaContentVerifierProviderBuilder;
import org.bouncycastle.util.Arrays;

/** The self-signed certificate that ties a TLS key to a peer ID (libp2p TLS spec). */
record PeerCertificate(PrivateKey key, X509Certificate certificate) {
  private static final ASN1ObjectIdentifier SIGNED_KEY =
      new ASN1ObjectIdentifier("1.3.6.1.4.1.53594.1.1");
  private static final Set<ASN1ObjectIdentifier> UNDERSTOOD =
      Set.of(SIGNED_KEY, Extension.basicConstraints, Extension.keyUsage);

  /** Wide enough for a peer whose clock was never set. */
  private static final Instant NOT_BEFORE = Instant.EPOCH;

  private static final Instant NOT_AFTER = Instant.parse("2200-01-01T00:00:00Z");

  static PeerCertificate issue(Identity identity) throws IOException {
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
      generator.initialize(256);
      KeyPair pair = generator.generateKeyPair();
      SubjectPublicKeyInfo info = SubjectPublicKeyInfo.getInstance(pair.getPublic().getEncoded());
      ASN1Encodable[] signedKey = {
        new DEROctetString(identity.publicKey()), new DEROctetString(identity.sign(signed(info)))
      };
      // The JDK refuses an empty issuer, and js-libp2p reads only the first extension.
      X500Name name = new X500Name("O=libp2p");
      BigInteger serial = new BigInteger(62, new SecureRandom()).add(BigInteger.ONE);
      X509CertificateHolder holder =
          new X509v3CertificateBuilder(
                  name, serial, Date.from(NOT_BEFORE), Date.from(NOT_AFTER), name, info)
              .addExtension(SIGNED_KEY, false, new DERSequence(signedKey))
              .build(new JcaContentSignerBuilder("SHA256withECDSA").build(pair.getPrivate()));
      return new PeerCertificate(
          pair.getPrivate(), new JcaX509CertificateConverter().getCertificate(holder));
    } catch (GeneralSecurityException | OperatorCreationException e) {
      throw new IOException("cannot make a TLS certificate: " + e.getMessage(), e);
    }
  }

  /** The peer whom this DER certificate stands for. */
  static PeerId verify(byte[] encoded, Instant now) throws CertificateException {
    try {
      // Field by field (RFC 5280, 4.1): certificate classes refuse js-libp2p's empty issuer.
      ASN1Sequence certificate = ASN1Sequence.getInstance(encoded);
      ASN1Sequence body = ASN1Sequence.getInstance(certificate.getObjectAt(0));
      ASN1Sequence validity = ASN1Sequence.getInstance(body.getObjectAt(4));
      SubjectPublicKeyInfo info = SubjectPublicKeyInfo.getInstance(body.getObjectAt(6));
      Extensions extensions =
          Extensions.getInstance(ASN1TaggedObject.getInstance(body.getObjectAt(7)), true);
      require(
          !now.isBefore(time(validity, 0)) && !now.isAfter(time(validity, 1)),
          "is not valid now; check both clocks");
      Extension extension = extensions.getExtension(SIGNED_KEY);
      require(extension != null, "has no libp2p key");
      require(
          UNDERSTOOD.containsAll(List.of(extensions.getCriticalExtensionOIDs())),
          "has an unknown critical extension");
      ContentVerifier verifier =
          new JcaContentVerifierProviderBuilder()
              .build(jdkKey(info))
              .get(AlgorithmIdentifier.getInstance(body.getObjectAt(2)));
      body.encodeTo(verifier.getOutputStream());
      require(
          verifier.verify(ASN1BitString.getInstance(certificate.getObjectAt(2)).getOctets()),
          "is not signed by its own key");
      ASN1Sequence signedKey = ASN1Sequence.getInstance(extension.getParsedValue());
      byte[] publicKey = ASN1OctetString.getInstance(signedKey.getObjectAt(0)).getOctets();
      byte[] signature = ASN1OctetString.getInstance(signedKey.getObjectAt(1)).getOctets();
      require(
          Identity.verify(publicKey, signed(info), signature),
          "is not signed by the peer that it names");
      return PeerId.fromPublicKey(publicKey);
    } catch (IOException | OperatorCreationException | RuntimeException e) {
      throw new CertificateException("the peer's certificate is malformed", e);
    }
  }

  /** The JDK knows its key factories by name, and not all of them by OID. */
  private static PublicKey jdkKey(SubjectPublicKeyInfo key) throws IOException {
    return new JcaPEMKeyConverter()
        .setAlgorithmMapping(X9ObjectIdentifiers.id_ecPublicKey, "EC")
        .getPublicKey(key);
  }

  private static Instant time(ASN1Sequence validity, int index) {
    return Time.getInstance(validity.getObjectAt(index)).getDate().toInstant();
  }

  private static byte[] signed(SubjectPublicKeyInfo key) throws IOException {
    return Arrays.concatenate("libp2p-tls-handshake:".getBytes(UTF_8), key.getEncoded());
  }

  private static void require(boolean condition, String fault) throws CertificateException {
    if (!condition) {
      throw new CertificateException("the peer's certificate " + fault);
    }
  }
}
