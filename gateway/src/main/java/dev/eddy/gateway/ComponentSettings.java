package dev.eddy.gateway;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.Reach;
import dev.eddy.gateway.delivery.internal.playlist.UriRewriter;
import dev.eddy.gateway.origin.OriginSettings;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.OriginAccess;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.hls.manifest.PublisherKey;
import dev.eddy.p2p.Discovery;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.OperatorKey;
import dev.eddy.p2p.OriginScope;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.SwarmSettings;
import dev.eddy.p2p.Tuning;
import io.vertx.core.Vertx;
import io.vertx.core.net.TrustOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Turns settings, and the files that they name, into what each part of a node takes. */
final class ComponentSettings {
  private ComponentSettings() {}

  static Routes routes(Settings settings) {
    String origin = settings.get(Flags.ORIGIN);
    List<String> hosts = new ArrayList<>(settings.get(Flags.ALLOW_HOST));
    // A browser chooses its proxy for a whole host.
    if (settings.get(Flags.PROXY) && origin.indexOf('/', origin.indexOf("//") + 2) > 0) {
      hosts.add(UriRewriter.hostOf(origin));
    }
    return new Routes(
        origin, settings.get(Flags.BACKUP_ORIGIN).orElse(null), hosts, settings.get(Flags.PROXY));
  }

  static Reach reach(Settings settings) throws StartException {
    List<PublisherKey> publishers = new ArrayList<>();
    for (Path file : settings.get(Flags.TRUST_PUBLISHER)) {
      try {
        publishers.add(PublisherKey.read(file));
      } catch (IOException e) {
        throw new StartException("--trust-publisher: " + e.getMessage(), e);
      }
    }
    return new Reach(settings.get(Flags.ORIGIN_ACCESS) == OriginAccess.ALWAYS, publishers);
  }

  static Set<PeerId> operators(Settings settings) throws StartException {
    Set<PeerId> keys = new HashSet<>();
    for (Path file : settings.get(Flags.TRUST_OPERATOR)) {
      try {
        keys.add(OperatorKey.readPublic(file));
      } catch (IOException e) {
        throw new StartException("--trust-operator: " + e.getMessage(), e);
      }
    }
    return keys;
  }

  static OriginSettings origin(Settings settings, Vertx vertx) throws StartException {
    Path authority = settings.get(Flags.ORIGIN_CA).orElse(null);
    return new OriginSettings(
        new Headers(settings.get(Flags.ORIGIN_HEADER)),
        settings.get(Flags.ORIGIN_PROXY).orElse(null),
        authority == null ? null : trustingAlso(authority, vertx),
        settings.get(Flags.ORIGIN_CONNECT_TIMEOUT),
        settings.get(Flags.ORIGIN_TIMEOUT));
  }

  private static TrustOptions trustingAlso(Path file, Vertx vertx) throws StartException {
    Authorities authorities = new Authorities(file);
    authorities.watch(vertx);
    return TrustOptions.wrap(authorities);
  }

  static SwarmSettings swarm(
      Settings settings, SwarmKey key, Identity identity, OriginScope scope, Discovery discovery) {
    return new SwarmSettings(
        key,
        identity,
        settings.get(Flags.P2P_LISTEN),
        settings.get(Flags.ANNOUNCE),
        settings.get(Flags.PEER),
        settings.get(Flags.SITE),
        settings.get(Flags.ROLE),
        settings.get(Flags.ORIGIN_ACCESS) == OriginAccess.ALWAYS,
        scope,
        tuning(settings),
        Set.copyOf(settings.get(Flags.TRUST_PEER)),
        discovery);
  }

  static Tuning tuning(Settings settings) {
    return new Tuning(
        settings.get(Flags.LATENCY_THRESHOLD),
        settings.get(Flags.FALLBACK),
        settings.get(Flags.SELECT),
        settings.get(Flags.UPLOAD_LIMIT));
  }
}
