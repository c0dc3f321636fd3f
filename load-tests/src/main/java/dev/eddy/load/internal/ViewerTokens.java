package dev.eddy.load.internal;

import dev.eddy.cache.Headers;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import org.jspecify.annotations.Nullable;

/** The tokens and cookies of a scenario whose viewers have them. */
public final class ViewerTokens {
  private static final String QUERY = "?token=viewer-";
  private static final String COOKIE = "session=viewer-";

  /** What one viewer adds to each request. Each is empty if the scenario has none. */
  public record Credentials(String query, String cookie) {
    public static final Credentials NONE = new Credentials("", "");

    /** The token goes before a blocking reload's directives. */
    public String addedTo(String url) {
      return query.isEmpty()
          ? url
          : url.contains("?") ? url.replace("?", query + "&") : url + query;
    }

    public Headers headers() {
      return cookie.isEmpty() ? Headers.NONE : Headers.of("Cookie", cookie);
    }
  }

  private ViewerTokens() {}

  public static Credentials of(Scenario scenario, Work.Visit visit) {
    return named(scenario, visit.node() + "-" + visit.start().toNanos());
  }

  /** For nodes that fetch every title before the run. */
  public static Credentials forHolders(Scenario scenario) {
    return named(scenario, "holder");
  }

  private static Credentials named(Scenario scenario, String name) {
    return new Credentials(
        scenario.viewers().tokens() ? QUERY + name : "",
        scenario.viewers().cookies() ? COOKIE + name : "");
  }

  public static boolean isIn(String url) {
    return url.contains(QUERY);
  }

  public static boolean isInCookie(@Nullable String cookie) {
    return cookie != null && cookie.contains(COOKIE);
  }
}
