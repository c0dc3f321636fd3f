package dev.eddy.gateway.player.internal.proxy;

import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Urls;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.vertx.core.json.Json;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;

/** The hosts that a node is a proxy for, and the PAC file that says so. Thread-safe. */
public final class ProxyHosts {
  private static final Pattern ABSOLUTE = Pattern.compile("(?is)(https?)://([^/?#]*)(.*)");
  private static final int DNS_NAME = 2;
  private static final int IP_ADDRESS = 7;

  private final Routes routes;

  /** Null without a certificate. */
  private volatile @Nullable SslContext tls;

  /** Those of the certificate. */
  private volatile List<String> names = List.of();

  public ProxyHosts(Routes routes) {
    this.routes = routes;
  }

  public void useCertificate(KeyManagerFactory keys) throws IOException, GeneralSecurityException {
    X509KeyManager manager = (X509KeyManager) keys.getKeyManagers()[0];
    String ec = manager.chooseServerAlias("EC", null, null);
    Collection<List<?>> named =
        manager
            .getCertificateChain(ec != null ? ec : manager.chooseServerAlias("RSA", null, null))[0]
            .getSubjectAlternativeNames();
    tls = SslContextBuilder.forServer(keys).build();
    names =
        Objects.requireNonNullElse(named, List.<List<?>>of()).stream()
            .filter(name -> List.of(DNS_NAME, IP_ADDRESS).contains(name.get(0)))
            .map(name -> String.valueOf(name.get(1)).toLowerCase(Locale.ROOT))
            .toList();
  }

  @Nullable SslContext tls() {
    return tls;
  }

  /** The URL as the node spells it; null unless it is on one of its hosts. */
  public @Nullable String own(String url) {
    Matcher parts = ABSOLUTE.matcher(url);
    if (!parts.matches()) {
      return null;
    }
    String scheme = parts.group(1).toLowerCase(Locale.ROOT);
    String host =
        parts
            .group(2)
            .toLowerCase(Locale.ROOT)
            .replaceFirst(scheme.equals("https") ? ":443$" : ":80$", "");
    String spelt =
        Urls.asRequested(
            scheme + "://" + host + (parts.group(3).startsWith("/") ? "" : "/") + parts.group(3));
    return routes.allows(spelt) ? spelt : null;
  }

  /**
   * Sends a browser here for these hosts, and straight to them while the node is away. HTTPS comes
   * here only if the certificate has the name, since a browser does not go round a proxy that
   * answers.
   *
   * @param node {@code HOST:PORT}
   */
  public String pac(String node) {
    List<String> origins =
        routes.scope().origins().stream()
            .map(origin -> origin.replaceFirst("^(\\w+://[^/]*).*", "$1"))
            .toList();
    return """
        function FindProxyForURL(url, host) {
          var origins = %s, hosts = %s, certified = %s;
          var site = /^(https?):\\/\\/([^\\/?#]*)/.exec(url.toLowerCase());
          if (!site) return "DIRECT";
          var secure = site[1] == "https", own = false, named = !secure, i;
          var withPort = /:\\d+$/.test(site[2]) ? site[2] : site[2] + (secure ? ":443" : ":80");
          for (i = 0; i < origins.length; i++) own = own || origins[i] == site[0];
          for (i = 0; i < hosts.length; i++) own = own || covers(hosts[i], site[2]) || covers(hosts[i], withPort);
          for (i = 0; i < certified.length; i++)
            named = named || certified[i] == host || certified[i] == host.replace(/^[^.]+/, "*");
          return own && named ? %s : "DIRECT";
        }

        function covers(pattern, host) {
          return pattern.charAt(0) == "*" ? host.slice(1 - pattern.length) == pattern.slice(1) : host == pattern;
        }
        """
        .formatted(
            Json.encode(origins),
            Json.encode(routes.scope().hosts()),
            Json.encode(names),
            Json.encode("PROXY " + node + "; DIRECT"));
  }
}
