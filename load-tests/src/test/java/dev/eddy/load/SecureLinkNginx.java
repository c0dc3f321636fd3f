package dev.eddy.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.stream.Stream;

/**
 * Real nginx, serving the folder {@code www}. What lies under {@code /paid/} needs a token, which
 * its playlists pass on to their entries, and {@code /paid/private/} is also marked private.
 */
final class SecureLinkNginx implements AutoCloseable {
  private static final long FIRST_EXPIRY = 4_000_000_000L;

  private static final String CONFIG =
      """
      daemon off; master_process off; pid pid; events {}
      http {
        client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;
        uwsgi_temp_path t; scgi_temp_path t;
        log_format sent '$body_bytes_sent $uri';
        map $uri $caching { ~^/paid/private/ "private, no-cache"; }
        server {
          listen 127.0.0.1:%d; root www; access_log sent.log sent;
          add_header Access-Control-Allow-Origin *;
          add_header Cache-Control $caching;
          location /paid/ {
            secure_link $arg_md5,$arg_expires; secure_link_md5 "$secure_link_expires secret";
            if ($secure_link != 1) { return 403; }
            types { application/vnd.apple.mpegurl m3u8; video/mp2t ts; application/octet-stream key; }
            sub_filter_types application/vnd.apple.mpegurl;
            sub_filter_once off; sub_filter_last_modified on;
            sub_filter .ts .ts?$args; sub_filter .key .key?$args;
          }
        }
      }
      """;

  private final Path folder;
  private final int port = OriginProcess.freePort();
  private final OriginProcess nginx;

  SecureLinkNginx(Path folder) throws IOException {
    this.folder = folder;
    Files.writeString(folder.resolve("nginx.conf"), CONFIG.formatted(port));
    nginx = OriginProcess.start(folder, "nginx", "-e stderr -p ./ -c nginx.conf");
    nginx.awaitListening(port);
  }

  String url() {
    return "http://127.0.0.1:" + port;
  }

  /** A query that only this viewer has, with its question mark. */
  static String token(int viewer) {
    return token(FIRST_EXPIRY + viewer, "secret");
  }

  static String wronglySignedToken() {
    return token(FIRST_EXPIRY, "guess");
  }

  static String expiredToken() {
    return token(1, "secret");
  }

  /** The bytes sent of the files with this suffix in a folder of {@code www}, over their size. */
  double copies(String path, String suffix) throws IOException {
    long sent =
        Files.readAllLines(folder.resolve("sent.log")).stream()
            .filter(line -> line.contains(" " + path) && line.endsWith(suffix))
            .mapToLong(line -> Long.parseLong(line.split(" ", 2)[0]))
            .sum();
    try (Stream<Path> files = Files.list(folder.resolve("www" + path))) {
      return (double) sent
          / files
              .filter(file -> file.toString().endsWith(suffix))
              .mapToLong(file -> file.toFile().length())
              .sum();
    }
  }

  @Override
  public void close() {
    nginx.close();
  }

  private static String token(long expires, String secret) {
    try {
      byte[] sum =
          MessageDigest.getInstance("MD5").digest((expires + " " + secret).getBytes(UTF_8));
      String md5 = Base64.getUrlEncoder().withoutPadding().encodeToString(sum);
      return "?md5=" + md5 + "&expires=" + expires;
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has MD5", e);
    }
  }
}
