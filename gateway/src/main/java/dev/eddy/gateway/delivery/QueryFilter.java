package dev.eddy.gateway.delivery;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Takes out of a URL the parameters that differ from viewer to viewer and name no other bytes. */
public final class QueryFilter {
  /** Common Media Client Data (CTA-5004): a player's statistics, and no credential. */
  private static final String CMCD = "CMCD";

  private final Set<String> ignored;

  public QueryFilter(List<String> ignored) {
    this.ignored = Set.copyOf(ignored);
  }

  /** The URL as a key has it. Whatever stays is unchanged, and in its order. */
  public String keyUrl(String url) {
    return without(url, name -> name.equals(CMCD) || ignored.contains(name));
  }

  /** The ignored parameters in the URL, each as it is written there. */
  public List<String> tokens(String url) {
    return ignored.isEmpty()
        ? List.of()
        : parameters(url).stream().filter(pair -> ignored.contains(name(pair))).toList();
  }

  /** Whether text that came for a request with these tokens seems to carry one. */
  boolean isEchoed(List<String> tokens, Predicate<String> contains) {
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

  /** The head less any field that repeats one of these tokens. */
  Head withoutEchoes(List<String> tokens, Head head) {
    List<Headers.Field> fields = new ArrayList<>(head.headers().fields());
    fields.removeIf(field -> isEchoed(tokens, field.value()::contains));
    return head.withHeaders(new Headers(fields));
  }

  static String without(String url, Predicate<String> name) {
    int mark = url.indexOf('?');
    if (mark < 0) {
      return url;
    }
    List<String> kept = new ArrayList<>(parameters(url));
    if (!kept.removeIf(pair -> name.test(name(pair)))) {
      return url;
    }
    return kept.isEmpty()
        ? url.substring(0, mark)
        : url.substring(0, mark + 1) + String.join("&", kept);
  }

  private static List<String> parameters(String url) {
    int mark = url.indexOf('?');
    return mark < 0 ? List.of() : List.of(url.substring(mark + 1).split("&", -1));
  }

  private static String name(String pair) {
    int equals = pair.indexOf('=');
    return equals < 0 ? pair : pair.substring(0, equals);
  }
}
