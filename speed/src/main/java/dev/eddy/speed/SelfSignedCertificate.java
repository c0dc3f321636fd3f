package dev.eddy.speed;

import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;

/** A P-256 certificate for 127.0.0.1, as PEM files. */
record SelfSignedCertificate(Path certificate, Path key) {
  static SelfSignedCertificate make(Workspace lab) throws IOException, InterruptedException {
    Path folder = lab.folder("tls");
    SelfSignedCertificate made =
        new SelfSignedCertificate(folder.resolve("cert.pem"), folder.resolve("key.pem"));
    List<String> command = new ArrayList<>(List.of("openssl", "req", "-x509", "-nodes"));
    command.addAll(List.of("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"));
    command.addAll(List.of("-subj", "/CN=speed", "-addext", "subjectAltName=IP:127.0.0.1"));
    command.addAll(List.of("-out", made.certificate.toString(), "-keyout", made.key.toString()));
    lab.start("openssl", Workspace.Core.ANY, command).finish();
    return made;
  }

  /** Trusts this certificate alone. */
  SSLContext trust() throws IOException {
    SslContextBuilder client =
        SslContextBuilder.forClient()
            .sslProvider(SslProvider.JDK)
            .trustManager(certificate.toFile());
    return ((JdkSslContext) client.build()).context();
  }
}
