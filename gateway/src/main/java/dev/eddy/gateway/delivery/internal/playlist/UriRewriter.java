package dev.eddy.gateway.delivery.internal.playlist;

import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.internal.listing.Linker;
import dev.eddy.hls.playlist.Urls;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes the URIs of one response lead through the node, whatever prefix the node is behind. */
public final class UriRewriter implements Linker {
  private static final Pattern HOST =
      Pattern.compile("(?s)^[a-z]+://(?:[^/?#]*@)?([A-Za-z0-9.:\\[\\]_-]{0,255}).*");

  /** Until the player fills the variable in, there is no telling where this leads. */
  private static final Pattern VARIABLE_START =
      Pattern.compile("([^/?]*|([A-Za-z]+:)?//[^/?]*)\\{\\$.*", Pattern.DOTALL);

  private final Routes routes;
  private final String base;
  private final String path;
  private final int depth;
  private final boolean moved;

  /**
   * For the response to {@code requested}, which came from {@code base}: the same URL, or the end
   * of its redirects.
   */
  public UriRewriter(Routes routes, String requested, String base) {
    this.routes = routes;
    this.base = base;
    this.path = Objects.requireNonNullElse(routes.pathFor(requested), "/");
    String folder = Urls.folder(Urls.withoutQuery(path));
    int slashes = (int) folder.chars().filter(c -> c == '/').count();
    this.depth = slashes - (path.startsWith("/_eddy/") ? 4 : 1);
    this.moved = !Urls.withoutQuery(routes.canonical(base)).equals(Urls.withoutQuery(requested));
  }

  /** Whether a redirect has changed what relative URIs mean. */
  boolean moved() {
    return moved;
  }

  @Override
  public String path() {
    return path;
  }

  @Override
  public @Nullable String pathFor(String url) {
    return routes.pathFor(url);
  }

  /** The URI itself, wherever it already leads the right way. */
  @Override
  public String rewrite(String uri) {
    if ((!moved && Urls.staysWithin(uri, depth))
        || (uri.contains("{$") && VARIABLE_START.matcher(uri).matches())) {
      return uri;
    }
    String url = Urls.resolve(base, uri);
    String through = routes.pathFor(url);
    if (through != null) {
      return Urls.relative(path, through);
    }
    return uri.startsWith("//") || Urls.hasScheme(uri) ? uri : url;
  }

  public static String hostOf(String url) {
    return HOST.matcher(url).replaceFirst("$1");
  }

  /** The URL that the node will be asked for, by way of the rewritten URI. */
  public String target(String uri) {
    return Urls.asRequested(routes.canonical(Urls.resolve(base, uri)));
  }
}
