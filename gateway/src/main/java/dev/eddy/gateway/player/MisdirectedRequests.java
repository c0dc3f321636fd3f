package dev.eddy.gateway.player;

import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Source;
import dev.eddy.gateway.player.Addressees.Addressee;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.HostAndPort;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Refuses the requests that name another host than the node. Thread-safe. */
final class MisdirectedRequests {
  private static final Logger LOG = LoggerFactory.getLogger(MisdirectedRequests.class);

  private final Addressees addressees;
  private final boolean servesOtherHosts;
  private final AtomicBoolean warned = new AtomicBoolean();

  MisdirectedRequests(Settings settings) {
    List<String> origins = new ArrayList<>(List.of(settings.get(Flags.ORIGIN)));
    settings.get(Flags.BACKUP_ORIGIN).ifPresent(origins::add);
    settings.get(Flags.ORIGIN_HEADER).stream()
        .filter(field -> field.name().equalsIgnoreCase("Host"))
        .forEach(field -> origins.add("http://" + field.value()));
    List<String> allowed = settings.get(Flags.ALLOW_HOST);
    this.addressees = new Addressees(origins, allowed, settings.get(Flags.SERVER_NAME));
    this.servesOtherHosts = !allowed.isEmpty();
  }

  /** Null if the request is this node's to answer. */
  @Nullable Answer refusal(HttpServerRequest http) {
    if (!servesOtherHosts && http.uri().startsWith("/")) {
      return null;
    }
    String address = http.localAddress().hostAddress();
    int port = http.localAddress().port();
    List<Addressee> named = new ArrayList<>();
    named.add(addressees.ofTarget(http.uri(), address, port));
    hostsOf(http).forEach(host -> named.add(addressees.ofHost(host, address, port)));
    if (named.contains(Addressee.ALLOWED_HOST)) {
      return Answer.error(
          421,
          "that host is one of --allow-host; ask for /_eddy/SCHEME/HOST/PATH under the node's"
              + " own name, or see --server-name",
          Source.NODE);
    }
    if (named.contains(Addressee.STRANGER)) {
      return Answer.error(
          403,
          "a node is not a proxy, and that URL names neither it nor its origin; see --server-name",
          Source.NODE);
    }
    if (named.contains(Addressee.PRESUMABLY_NODE) && !warned.getAndSet(true)) {
      LOG.warn(
          "a request came under a name that a wildcard of --allow-host covers, and goes to the"
              + " origin; give --server-name, so that requests for the other hosts are refused");
    }
    return null;
  }

  /**
   * HTTP/2 may carry both an authority and a field, and a reverse proxy may have moved the name.
   */
  private static List<String> hostsOf(HttpServerRequest http) {
    List<String> hosts = new ArrayList<>(http.headers().getAll("Host"));
    for (String list : http.headers().getAll("X-Forwarded-Host")) {
      hosts.addAll(List.of(list.split(",", -1)));
    }
    HostAndPort authority = http.authority();
    if (authority != null) {
      hosts.add(authority.host() + (authority.port() < 0 ? "" : ":" + authority.port()));
    }
    return hosts;
  }
}
