package dev.eddy.gateway.internal.credentials;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import java.util.Arrays;
import java.util.Base64;
import java.util.Locale;

/** Stands for credentials in keys and tables, so that equal ones can be found and none is kept. */
public final class Digests {
  private Digests() {}

  /** SHA-256 of the parts, in characters that a URL and a header can hold. */
  public static String of(String... parts) {
    StringBuilder text = new StringBuilder();
    for (String part : parts) {
      text.append(part.length()).append(':').append(part);
    }
    return Base64.getUrlEncoder()
        .withoutPadding()
        .encodeToString(
            Arrays.copyOfRange(Cid.of(UTF_8.encode(text.toString())).multihash(), 2, 34));
  }

  /** The same for the same fields, in any order and with names in any letter case. */
  public static String of(Headers headers) {
    return of(
        headers.fields().stream()
            .map(field -> field.name().toLowerCase(Locale.ROOT) + ":" + field.value())
            .sorted()
            .toArray(String[]::new));
  }
}
