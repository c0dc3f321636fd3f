package dev.eddy.gateway.internal.credentials;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** The parameters in a URL's query, each as it is written there. */
public final class Queries {
  private Queries() {}

  /** Whether text that came for a request with these tokens seems to carry one. */
  public static boolean isEchoed(List<String> tokens, Predicate<String> contains) {
    for (String token : tokens) {
      String value = token.substring(token.indexOf('=') + 1);
      // A short value would be found anywhere by chance.
      if (contains.test("?" + name(token) + "=")
          || contains.test("&" + name(token) + "=")
          || (value.length() >= 8 && contains.test(value))) {
        return true;
      }
    }
    return false;
  }

  public static String without(String url, Predicate<String> name) {
    return url.indexOf('?') < 0 ? url : withoutPairs(url, pair -> name.test(name(pair)));
  }

  public static String withoutPairs(String url, Predicate<String> unwanted) {
    int mark = url.indexOf('?');
    if (mark < 0) {
      return url;
    }
    List<String> kept = new ArrayList<>(parameters(url));
    if (!kept.removeIf(unwanted)) {
      return url;
    }
    return kept.isEmpty()
        ? url.substring(0, mark)
        : url.substring(0, mark + 1) + String.join("&", kept);
  }

  public static List<String> parameters(String url) {
    int mark = url.indexOf('?');
    return mark < 0 ? List.of() : List.of(url.substring(mark + 1).split("&", -1));
  }

  public static String name(String pair) {
    int equals = pair.indexOf('=');
    return equals < 0 ? pair : pair.substring(0, equals);
  }
}
