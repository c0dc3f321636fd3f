package dev.eddy.gateway.delivery.internal.sharing;

import dev.eddy.gateway.delivery.internal.request.Imprint;
import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.gateway.internal.credentials.UrlTokens;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** A URL's query as parts of an {@link Imprint}. */
final class QueryParts {
  /** Any other name may itself be a token, and must not reach a peer. */
  private static final Pattern PLAIN_NAME = Pattern.compile("[A-Za-z_][A-Za-z_.-]{0,23}\\d?");

  private static final String UNNAMED = "?";

  private QueryParts() {}

  /** The values by the name of their part. Those of one name are joined, in their order. */
  static SortedMap<String, String> of(String url) {
    SortedMap<String, String> parts = new TreeMap<>();
    for (String pair : Queries.parameters(url)) {
      String name = Queries.name(pair);
      boolean named = name.length() < pair.length() && PLAIN_NAME.matcher(name).matches();
      parts.merge(
          named ? UNNAMED + name : UNNAMED,
          named ? pair.substring(name.length() + 1) : pair,
          (one, next) -> one + "&" + next);
    }
    return parts;
  }

  static Imprint imprint(String url) {
    Map<String, String> digests = of(url);
    digests.replaceAll((name, value) -> Digests.of(value));
    return new Imprint(digests);
  }

  /** Whether the part is a query parameter of no known scheme. */
  static boolean isUnknown(String part) {
    return part.startsWith(UNNAMED) && !UrlTokens.isKnown(part.substring(1));
  }
}
