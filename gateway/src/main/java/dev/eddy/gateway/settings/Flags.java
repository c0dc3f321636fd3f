package dev.eddy.gateway.settings;

import static dev.eddy.gateway.settings.Setting.Trait.SECRET;
import static dev.eddy.gateway.settings.Setting.Trait.TUNABLE;

import dev.eddy.cache.Headers;
import dev.eddy.p2p.Fallback;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.Select;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** The table of a node's settings. A new row here is a new flag, variable and line of help. */
public final class Flags {
  private static final List<Setting<?>> ROWS = new ArrayList<>();
  private static final long MEMORY_LIMIT = MemoryDefaults.limit();

  public static final Setting<String> ORIGIN =
      row("origin", "URL", "The HLS server or CDN: http://NODE/a/b.m3u8 stands for URL/a/b.m3u8.")
          .required(UrlSettings::origin);
  public static final Setting<List<String>> ALLOW_HOST =
      row(
              "allow-host",
              "HOST[:PORT]",
              "A further host, or *.DOMAIN, that playlists and redirects may lead to.")
          .repeatable(UrlSettings::allowedHost);
  public static final Setting<Optional<String>> BACKUP_ORIGIN =
      row("backup-origin", "URL", "Serves the same paths; used while the origin fails.")
          .optional(UrlSettings::origin);
  public static final Setting<List<Headers.Field>> ORIGIN_HEADER =
      row(
              "origin-header",
              "'NAME: VALUE'",
              "Sent to the origin and its backup alone; never logged or shown.",
              SECRET)
          .repeatable(TextSettings::header);
  public static final Setting<Optional<URI>> ORIGIN_PROXY =
      row("origin-proxy", "URL", "An HTTP proxy on the way to the origin.", SECRET)
          .optional(UrlSettings::proxy);
  public static final Setting<Optional<Path>> ORIGIN_CA =
      row(
              "origin-ca",
              "FILE",
              "PEM certificates to trust for HTTPS origins; read again when it changes.")
          .optional(TextSettings::path);
  public static final Setting<Duration> ORIGIN_CONNECT_TIMEOUT =
      row("origin-connect-timeout", "DURATION", "The longest wait for a connection to the origin.")
          .orElse("5s", Units::duration);
  public static final Setting<Duration> ORIGIN_TIMEOUT =
      row("origin-timeout", "DURATION", "The longest silence from the origin.")
          .orElse("20s", Units::duration);

  public static final Setting<HostPort> LISTEN =
      row("listen", "HOST:PORT", "Where players connect; port 0 picks a free one.")
          .orElse("127.0.0.1:8080", HostPort::parse);
  public static final Setting<Optional<Path>> TLS_CERT =
      row("tls-cert", "FILE", "A PEM certificate chain; with --tls-key, players connect by HTTPS.")
          .optional(TextSettings::path);
  public static final Setting<Optional<Path>> TLS_KEY =
      row("tls-key", "FILE", "The PEM private key of --tls-cert.").optional(TextSettings::path);
  public static final Setting<Boolean> PROXY =
      row(
              "proxy",
              "true|false",
              "The players' port is also an HTTP proxy for --origin and --allow-host, with /_eddy/proxy.pac; for HTTPS, --tls-cert must name them.")
          .offUnlessGiven();
  public static final Setting<List<Cidr>> ALLOW_CLIENT =
      row("allow-client", "CIDR", "Who may play; everyone, if none is given.")
          .repeatable(Cidr::parse);
  public static final Setting<List<String>> SERVER_NAME =
      row(
              "server-name",
              "NAME",
              "A name, *.DOMAIN or *, by which players reach this node over plain HTTP; needed with --origin-header.")
          .repeatable(TextSettings::serverName);
  public static final Setting<Integer> MAX_CONNECTIONS =
      row("max-connections", "N", "The most connections that players may have open.")
          .orElse("16384", TextSettings::connections);
  public static final Setting<Duration> PLAYER_TIMEOUT =
      row(
              "player-timeout",
              "DURATION",
              "The longest wait for a player to ask, or to take more of a response.")
          .orElse("75s", Units::duration);
  public static final Setting<List<String>> IGNORE_QUERY =
      row(
              "ignore-query",
              "NAME",
              "A per-viewer query parameter: sent to the origin, left out of the cache key.")
          .repeatable(TextSettings::parameterName);
  public static final Setting<Boolean> IGNORE_COOKIES =
      row("ignore-cookies", "true|false", "Do not send viewers' cookies to the origin.")
          .offUnlessGiven();
  public static final Setting<List<String>> IGNORE_HEADER =
      row(
              "ignore-header",
              "NAME",
              "A request header that is no credential, such as one that a balancer adds.")
          .repeatable(TextSettings::headerName);
  public static final Setting<List<Pattern>> IGNORE_PATH =
      row("ignore-path", "REGEX", "A per-viewer part of the path that Eddy does not find itself.")
          .repeatable(TextSettings::regex);
  public static final Setting<Boolean> MATCH_URLS =
      row(
              "match-urls",
              "on|off",
              "Whether URLs that differ by viewer may be found to be one object.")
          .orElse("on", TextSettings::truth);
  public static final Setting<Boolean> AUTHORIZE =
      row(
              "authorize",
              "true|false",
              "Have the origin approve each request before the cache or the swarm answers it.")
          .offUnlessGiven();
  public static final Setting<Boolean> SHARE_PRIVATE_MEDIA =
      row(
              "share-private-media",
              "true|false",
              "Share media that the origin marks private or no-store among the viewers whom it approves.")
          .offUnlessGiven();
  public static final Setting<Boolean> BROWSER_PEERS =
      row(
              "browser-peers",
              "true|false",
              "Serve /_eddy/eddy.js, and let pages share with each other.")
          .offUnlessGiven();
  public static final Setting<List<String>> ICE_SERVER =
      row(
              "ice-server",
              "URL",
              "For pages: stun:HOST[:PORT], or turn:[USER:PASSWORD@]HOST[:PORT].",
              SECRET)
          .repeatable(TextSettings::iceServer);
  public static final Setting<Optional<String>> TURN_SECRET =
      row(
              "turn-secret",
              "SECRET",
              "Shared with the TURN servers that have no password here; each page gets one that expires.",
              SECRET)
          .optional(TextSettings::secret);
  public static final Setting<Optional<HostPort>> STUN_LISTEN =
      row("stun-listen", "HOST:PORT", "Answer STUN there, over UDP, and tell pages so.")
          .optional(HostPort::parse);
  public static final Setting<Integer> MAX_PAGES =
      row("max-pages", "N", "The most pages that this node introduces.")
          .orElse("50000", TextSettings::connections);
  public static final Setting<Optional<Path>> ACCESS_LOG =
      row("access-log", "FILE", "Write a line for each player's request to this file.")
          .optional(TextSettings::path);

  public static final Setting<LogLevel> LOG_LEVEL =
      row("log-level", "error|warn|info|debug", "The least that is logged to standard error.")
          .orElse("info", TextSettings.oneOf(LogLevel.class));
  public static final Setting<LogFormat> LOG_FORMAT =
      row("log-format", "text|json", "How the log's lines are written.")
          .orElse("text", TextSettings.oneOf(LogFormat.class));

  public static final Setting<HostPort> ADMIN =
      row(
              "admin",
              "HOST:PORT",
              "Where status and metrics are served; off loopback it needs --admin-token.")
          .orElse("127.0.0.1:8081", HostPort::parse);
  public static final Setting<Optional<String>> ADMIN_TOKEN =
      row("admin-token", "TOKEN", "The bearer token that the admin API demands.", SECRET)
          .optional(TextSettings::token);

  public static final Setting<Path> DATA_DIR =
      row("data-dir", "DIR", "Holds the node's identity, blocks and delay log.")
          .orElse(TextSettings.stateFolder(), TextSettings::path);
  public static final Setting<Long> MEMORY_CACHE =
      row(
              "memory-cache",
              "SIZE",
              "The most that is cached in memory. The default is less where the process may use under 1 GiB.")
          .orElse(MemoryDefaults.cache(MEMORY_LIMIT), Units::bytes);
  public static final Setting<Long> TRANSIT_MEMORY =
      row(
              "transit-memory",
              "SIZE",
              "The most that fetches and slow viewers hold beside the cache; beyond it, misses get 503. The default is less where the process may use under 4 GiB.")
          .orElse(MemoryDefaults.transit(MEMORY_LIMIT), TextSettings::transitMemory);
  public static final Setting<Long> DISK_CACHE =
      row("disk-cache", "SIZE", "The most that is cached on disk; 0 keeps to memory.")
          .orElse("10GiB", Units::bytes);
  public static final Setting<DelayLogTarget> DELAY_LOG =
      row(
              "delay-log",
              "sqlite|off|JDBC-URL",
              "Where each block's delays are logged; a jdbc:postgresql:// URL gathers many nodes.",
              SECRET)
          .orElse("sqlite", DelayLogTarget::parse);
  public static final Setting<Duration> DELAY_RETENTION =
      row("delay-retention", "DURATION", "How long the delay log keeps a row.")
          .orElse("30d", Units::duration);

  public static final Setting<Optional<Path>> SWARM_KEY =
      row(
              "swarm-key",
              "FILE",
              "The libp2p swarm.key that members share; without it there is no swarm. The first dials, any is accepted, and each is read again when it changes.")
          .repeatableByFirst(TextSettings::path);
  public static final Setting<List<Multiaddr>> P2P_LISTEN =
      row("p2p-listen", "MULTIADDR", "Where peers connect.")
          .repeatable(Multiaddr::parse, "/ip4/0.0.0.0/tcp/4001");
  public static final Setting<List<Multiaddr>> ANNOUNCE =
      row("announce", "MULTIADDR", "What peers are told in place of the listen addresses.")
          .repeatable(Multiaddr::parse);
  public static final Setting<List<Multiaddr>> PEER =
      row("peer", "MULTIADDR", "A member through which to join the swarm.")
          .repeatable(Multiaddr::parse);
  public static final Setting<Boolean> MDNS =
      row("mdns", "true|false", "Find members on the local network.").offUnlessGiven();
  public static final Setting<Boolean> NO_PROVIDE =
      row("no-provide", "true|false", "Do not announce what this node holds in the DHT.")
          .offUnlessGiven();
  public static final Setting<String> NAME =
      row("name", "NAME", "How people know this node.")
          .orElse(TextSettings.hostName(), TextSettings::nodeName);
  public static final Setting<String> SITE =
      row(
              "site",
              "NAME",
              "The members near each other that take one copy from the origin between them; auto finds them from the network.")
          .orElse("default", TextSettings::siteName);
  public static final Setting<Optional<Path>> SITE_MAP =
      row(
              "site-map",
              "FILE",
              "A CSV table of site, subnets and sharing, from which the site is found; read again when it changes.")
          .optional(TextSettings::path);
  public static final Setting<Boolean> PORT_MAPPING =
      row(
              "port-mapping",
              "on|off",
              "Whether a node that must reach members behind another NAT may ask its router for a port, by UPnP.")
          .orElse("on", TextSettings::truth);
  public static final Setting<Role> ROLE =
      row(
              "role",
              "peer|seeder|consumer",
              "Where a site has seeders, only they fetch for it; a consumer never uploads.")
          .orElse("peer", TextSettings.oneOf(Role.class));
  public static final Setting<OriginAccess> ORIGIN_ACCESS =
      row("origin-access", "always|never", "With never, everything comes through peers.")
          .orElse("always", TextSettings.oneOf(OriginAccess.class));
  public static final Setting<List<Path>> TRUST_PUBLISHER =
      row(
              "trust-publisher",
              "FILE",
              "Use peers' bytes only when a manifest signed with this public key lists them.")
          .repeatable(TextSettings::path);
  public static final Setting<List<PeerId>> TRUST_PEER =
      row("trust-peer", "ID", "Use peers' bytes only when one of these peers fetched them.")
          .repeatable(PeerId::parse);
  public static final Setting<List<Path>> TRUST_OPERATOR =
      row(
              "trust-operator",
              "FILE.pub",
              "Take purges and the site's settings only if this key signed them.")
          .repeatable(TextSettings::path);
  public static final Setting<Duration> LATENCY_THRESHOLD =
      row(
              "latency-threshold",
              "DURATION",
              "The block latency over which a session turns to the origin.",
              TUNABLE)
          .orElse("250ms", Units::duration);
  public static final Setting<Fallback> FALLBACK =
      row(
              "fallback",
              "adaptive|always|if-faster",
              "When a session over the threshold turns to the origin: unless the uplink is too thin for it, always, or if that is faster.",
              TUNABLE)
          .orElse("adaptive", TextSettings.oneOf(Fallback.class));
  public static final Setting<Select> SELECT =
      row("select", "NAME", "How the peer for a block is chosen.", TUNABLE)
          .orElse("fastest", TextSettings.oneOf(Select.class));

  /** In bits a second; 0 for none. */
  public static final Setting<Long> UPLOAD_LIMIT =
      row(
              "upload-limit",
              "RATE",
              "The most that this node sends to peers, such as 50Mbit.",
              TUNABLE)
          .orElse("none", Units::limit);

  /** In bits a second; 0 for none. */
  public static final Setting<Long> ORIGIN_LIMIT =
      row(
              "origin-limit",
              "RATE",
              "The most that this node takes from the origin; viewers go first.",
              TUNABLE)
          .orElse("none", Units::limit);

  /** In bits a second; 0 for none. */
  public static final Setting<Long> MAX_BITRATE =
      row(
              "max-bitrate",
              "RATE",
              "Renditions above it are left out of master playlists; the lowest always stays.",
              TUNABLE)
          .orElse("none", Units::limit);

  /** -1 for {@code auto}. */
  public static final Setting<Integer> PREFETCH =
      row(
              "prefetch",
              "N|auto",
              "Segments to fetch ahead of a viewer, up to 100; auto is what the swarm's links need.",
              TUNABLE)
          .orElse("auto", TextSettings::segments);

  /** Empty for one target duration. */
  public static final Setting<Optional<Duration>> LIVE_SLACK =
      row(
              "live-slack",
              "DURATION",
              "The longest that a new entry of a live playlist is held back while its segment arrives; auto is one target duration, and 0 never.",
              TUNABLE)
          .orElse("auto", TextSettings::slack);

  /** Every row above, in order. */
  public static final List<Setting<?>> ALL = List.copyOf(ROWS);

  private Flags() {}

  /**
   * The setting of this name, in any letter case and with hyphens or underscores.
   *
   * @throws SettingsException if there is none; it suggests the nearest
   */
  public static Setting<?> named(String name) {
    String plain = TextSettings.plain(name);
    for (Setting<?> setting : ALL) {
      if (setting.name().equals(plain)) {
        return setting;
      }
    }
    String cure =
        Spelling.nearest(plain, ALL.stream().map(Setting::name).toList())
            .map(meant -> "did you mean " + meant + "?")
            .orElse("'eddy serve --help' lists them");
    throw new SettingsException("there is no setting '" + name + "'; " + cure);
  }

  private static Setting.Draft row(
      String name, String label, String help, Setting.Trait... traits) {
    return new Setting.Draft(ROWS, name, label, help, Set.of(traits));
  }
}
