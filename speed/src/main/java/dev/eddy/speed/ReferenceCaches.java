package dev.eddy.speed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** nginx and Varnish, set up for speed: no access log, and keep-alive without end. */
final class ReferenceCaches {
  private static final String NGINX =
      """
      daemon off;
      master_process off;
      pid nginx.pid;
      worker_rlimit_nofile 16384;
      events { worker_connections 8192; }
      http {
        access_log off;
        sendfile on;
        tcp_nopush on;
        keepalive_requests 1000000000;
        open_file_cache max=4096;
        types { application/vnd.apple.mpegurl m3u8; video/mp2t ts; }
        client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
        uwsgi_temp_path temp; scgi_temp_path temp;
        %s
      }
      """;

  /** Whatever follows {@code /any/NAME/} is the same file under another URL. */
  private static final String ORIGIN =
      """
      server {
        listen 127.0.0.1:%d;
        root "%s";
        add_header Cache-Control "public, max-age=3600";
        rewrite ^/any/[^/]+(/.*)$ $1;
      }
      """;

  private static final String CACHE =
      """
      proxy_cache_path cache keys_zone=all:16m use_temp_path=off;
      upstream origin { server 127.0.0.1:%d; keepalive 16; keepalive_requests 1000000000; }
      server {
        listen 127.0.0.1:%d backlog=4096 %s;
        location / {
          proxy_pass http://origin;
          proxy_http_version 1.1;
          proxy_set_header Connection "";
          proxy_cache all;
          proxy_cache_lock on;
        }
      }
      """;

  /** The cipher is the one that Eddy picks, and the faster of the two AES suites. */
  private static final String TLS =
      """
      ssl; ssl_certificate "%s"; ssl_certificate_key "%s"; ssl_protocols TLSv1.3;
      ssl_conf_command Ciphersuites TLS_AES_128_GCM_SHA256; output_buffers 2 256k\
      """;

  private ReferenceCaches() {}

  /** nginx serving a folder, on the clients' core. */
  static ServerProcess origin(Workspace lab, Path root) throws Exception {
    int port = ServerProcess.freePort();
    ChildProcess child =
        nginx(lab, "the origin", Workspace.Core.CLIENT, ORIGIN.formatted(port, root));
    return ServerProcess.listening(child, "http", port);
  }

  /** nginx as a cache; with a certificate it speaks HTTPS. */
  static ServerProcess nginx(
      Workspace lab, ServerProcess origin, @Nullable SelfSignedCertificate tls) throws Exception {
    int port = ServerProcess.freePort();
    String secure = tls == null ? "" : TLS.formatted(tls.certificate(), tls.key());
    ChildProcess child =
        nginx(lab, "nginx", Workspace.Core.SERVER, CACHE.formatted(origin.port(), port, secure));
    return ServerProcess.listening(child, tls == null ? "http" : "https", port);
  }

  /** nginx with these directives in its {@code http} block. */
  static ChildProcess nginx(Workspace lab, String name, Workspace.Core core, String http)
      throws IOException {
    Path home = lab.folder("nginx");
    Path config = Files.writeString(home.resolve("nginx.conf"), NGINX.formatted(http));
    return lab.start(
        name, core, List.of("nginx", "-e", "stderr", "-p", home + "/", "-c", config.toString()));
  }

  /** Varnish with its objects in memory, and no management port. */
  static ServerProcess varnish(Workspace lab, ServerProcess origin) throws Exception {
    int port = ServerProcess.freePort();
    List<String> command = new ArrayList<>(List.of("varnishd", "-F", "-j", "none", "-T", "none"));
    command.addAll(List.of("-n", lab.folder("varnish").toString(), "-s", "malloc,256m"));
    command.addAll(List.of("-a", "127.0.0.1:" + port, "-b", "127.0.0.1:" + origin.port()));
    command.addAll(List.of("-p", "thread_pools=1", "-p", "thread_pool_min=200"));
    return ServerProcess.listening(
        lab.start("Varnish", Workspace.Core.SERVER, command), "http", port);
  }
}
