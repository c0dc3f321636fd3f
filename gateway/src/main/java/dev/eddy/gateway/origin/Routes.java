package dev.eddy.gateway.origin;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Headers;
import dev.eddy.hls.internal.stream.UrlTemplate;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.OriginScope;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Maps a node's paths to URLs and back, and says which URLs it may fetch. {@code /a/b} is {@code
 * ORIGIN/a/b}; another host's is {@code /_eddy/SCHEME/HOST/a/b}. Thread-safe.
 */
public final class Routes {
  private static final String ELSEWHERE = "/_eddy/";
  private static final Pattern FOREIGN = Pattern.compile("/_eddy/(https?)/([^/?]+)(/.*)");
  private static final int LONGEST_PREFIX = 4096;
  private static final long MAX_NAMED_BYTES = 12 << 20;
  private static final int MAX_ALIKE = 64;

  private final String origin;
  private final @Nullable String backup;
  private final OriginScope scope;
  private final OriginScope originHost;
  private final String ownPages;
  private final boolean proxy;

  /**
   * Files on the origin's host but outside its path, which the origin itself has named; by {@link
   * UrlTemplate#key}.
   */
  private final Cache<String, Set<UrlTemplate>> named;

  /** Whether a link to such a file makes it one of them. */
  private final boolean learns;

  /** The origins have no slash at their end. */
  public Routes(String origin, @Nullable String backup, List<String> allowedHosts) {
    this(origin, backup, allowedHosts, false);
  }

  /**
   * A {@code proxy} also has viewers who know each host by its own name. For Eddy's own use; not
   * public API.
   */
  public Routes(String origin, @Nullable String backup, List<String> allowedHosts, boolean proxy) {
    this.proxy = proxy;
    this.origin = origin;
    this.backup = backup;
    this.scope = new OriginScope(List.of(origin), allowedHosts);
    this.originHost = new OriginScope(List.of(site(origin)), List.of());
    this.ownPages = site(Urls.resolve(origin, "/"));
    this.named =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(MAX_NAMED_BYTES)
            .<String, Set<UrlTemplate>>weigher(
                (key, alike) -> alike.stream().mapToInt(each -> 150 + each.text().length()).sum())
            .build();
    this.learns = true;
  }

  private Routes(Routes open) {
    this.origin = open.origin;
    this.backup = open.backup;
    this.scope = open.scope;
    this.originHost = open.originHost;
    this.ownPages = open.ownPages;
    this.named = open.named;
    this.learns = false;
    this.proxy = open.proxy;
  }

  /** The same routes, for links that a peer may have written. They make nothing more fetchable. */
  public Routes fixed() {
    return new Routes(this);
  }

  /** Whether the origin has files beside those that the node stands for. */
  public boolean hasPath() {
    return !site(origin).equals(origin);
  }

  /** Whether the URL is of such a file, and the origin has not named it. */
  public boolean isUnnamed(String url) {
    return originHost.covers(url) && !allows(url);
  }

  /** Scheme, host and port. */
  static String site(String url) {
    int path = url.indexOf('/', url.indexOf("//") + 2);
    return path < 0 ? url : url.substring(0, path);
  }

  public OriginScope scope() {
    return scope;
  }

  /** Whether a page of this {@code Origin} and the URL both lie on the origin's own host. */
  public boolean isOwnPage(String page, String url) {
    return page.equals(ownPages) && originHost.covers(url);
  }

  public boolean allows(String url) {
    return scope.covers(url) || (originHost.covers(url) && isNamed(Urls.withoutQuery(url)));
  }

  private boolean isNamed(String file) {
    return UrlTemplate.keysFor(file).stream()
        .map(named::getIfPresent)
        .filter(Objects::nonNull)
        .flatMap(Set::stream)
        .anyMatch(template -> template.nameIn(file) >= 0);
  }

  /** The origin has named the files of this template. For Eddy's own use; not public API. */
  public void follow(UrlTemplate files) {
    String sample = files.expand(0, 0);
    if (learns && !scope.covers(sample) && originHost.covers(sample)) {
      UrlTemplate paths = new UrlTemplate(Urls.withoutQuery(files.text()));
      named
          .asMap()
          .merge(
              paths.key(),
              Set.of(paths),
              (alike, one) ->
                  alike.contains(paths)
                      ? alike
                      : Stream.concat(one.stream(), alike.stream())
                          .limit(MAX_ALIKE)
                          .collect(Collectors.toUnmodifiableSet()));
    }
  }

  /** The URL that a request's path and query stand for, or null if the node may not fetch it. */
  public @Nullable String urlFor(String target) {
    String path = Urls.asRequested(target);
    if (!path.startsWith("/")) {
      return null;
    }
    if (!path.startsWith(ELSEWHERE)) {
      boolean mayClimb = path.contains("..") || path.indexOf('%') >= 0;
      return !mayClimb || scope.covers(origin + path) ? origin + path : null;
    }
    Matcher foreign = FOREIGN.matcher(path);
    if (!foreign.matches()) {
      return null;
    }
    String url = foreign.group(1) + "://" + foreign.group(2) + foreign.group(3);
    return allows(url) ? url : null;
  }

  /**
   * The node's path for a URL that a playlist or a redirect names, or null if it leads to a host
   * that the node does not serve.
   */
  public @Nullable String pathFor(String link) {
    String url = canonical(link);
    if (!follow(url)) {
      return null;
    }
    if (isUnder(origin, url) && !url.startsWith(ELSEWHERE, origin.length())) {
      return url.substring(origin.length());
    }
    return elsewhere(url);
  }

  private static String elsewhere(String url) {
    return ELSEWHERE + url.replaceFirst("://", "/");
  }

  /** The start of a node's paths, from what an operator typed: a path, or a URL at the origin. */
  public String prefixFor(String typed) {
    String path = typedPath(typed.strip().replaceFirst("\\*$", ""));
    if (path == null) {
      throw new IllegalArgumentException(
          "give the start of a path, such as /vod/film/, or / for everything");
    }
    return path;
  }

  /** A node's path as a player would send it, from a typed path or URL; null if it is neither. */
  public @Nullable String typedPath(String typed) {
    String text = Urls.asRequested(new String(typed.strip().getBytes(UTF_8), ISO_8859_1));
    String path = text.startsWith("/") || !Urls.hasScheme(text) ? text : pathFor(text);
    return path != null && path.startsWith("/") && path.length() <= LONGEST_PREFIX ? path : null;
  }

  /** Which of this node's URLs a node before {@code thatOrigin} serves under this prefix. */
  public Predicate<String> under(String thatOrigin, String prefix) {
    String start = thatOrigin + prefix;
    boolean further =
        thatOrigin.equals(origin) && (prefix.startsWith(ELSEWHERE) || ELSEWHERE.startsWith(prefix));
    return url ->
        url.startsWith(start)
            || (further && !isUnder(origin, url) && elsewhere(url).startsWith(prefix));
  }

  /** Whether the node may fetch a URL that a playlist or a redirect names; if so, from now on. */
  boolean follow(String link) {
    String url = Urls.asRequested(canonical(link));
    if (scope.covers(url)) {
      return true;
    }
    if (!originHost.covers(url)) {
      return false;
    }
    follow(UrlTemplate.literal(url));
    return learns || allows(url);
  }

  /** The backup serves the same paths, so its URLs are the origin's. */
  public String canonical(String url) {
    return backup != null && isUnder(backup, url) && !isUnder(origin, url)
        ? origin + url.substring(backup.length())
        : url;
  }

  /** The same file at the backup origin, if there is one and this is the origin's. */
  @Nullable String atBackup(String url) {
    return backup != null && isUnder(origin, url) ? backup + url.substring(origin.length()) : null;
  }

  /** Whether the URL is on the host of the origin or of its backup. */
  boolean isOwn(String url) {
    return isUnder(site(origin), url) || (backup != null && isUnder(site(backup), url));
  }

  boolean isProxy() {
    return proxy;
  }

  /**
   * The headers of a proxy's client, whose cookies are all for this URL, as any other viewer would
   * have sent them.
   */
  public Headers fromProxyClient(String url, Headers viewer) {
    return cookies().wrapped(url, viewer);
  }

  /** A {@code Set-Cookie} field as it is to be sent; null if it is not to be. */
  public @Nullable String cookieFor(boolean proxyClient, String field) {
    return proxy ? HostCookies.sent(proxyClient, field) : field;
  }

  HostCookies cookies() {
    return new HostCookies(this, origin);
  }

  /** A viewer's headers, less the cookies that belong to other hosts than this URL's. */
  public Headers withCookiesFor(String url, Headers viewer) {
    return cookies().select(url, viewer);
  }

  /** Where a cookie's {@code Path}, set by this URL, lies among the node's paths. */
  public String cookiePath(String url, String path) {
    String scoped = site(url) + path;
    if (isUnder(origin, url) && isUnder(origin, scoped)) {
      return scoped.substring(origin.length());
    }
    return isUnder(origin, url) || path.equals("/") ? "/" : elsewhere(scoped);
  }

  private static boolean isUnder(String base, String url) {
    return url.startsWith(base) && url.startsWith("/", base.length());
  }
}
