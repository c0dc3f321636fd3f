package dev.eddy.gateway.internal.credentials;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Base64;
import java.util.regex.Pattern;

/** Finds the tokens that say they are good from one client address only. */
public final class AddressBinding {
  /** Akamai's {@code ip=}, Azure's {@code sip=} and their like, as a parameter or inside one. */
  private static final Pattern PLAIN =
      Pattern.compile(
          "(?i)(?:[?&~/=]|%7e)(?:s|c|client_?)?ip(?:=|%3d)(?:\\d{1,3}\\.\\d|[0-9a-f]{1,4}(?::|%3a))");

  /** Base64 of a JSON object: a CloudFront policy, or the claims of a JSON Web Token. */
  private static final Pattern ENCODED = Pattern.compile("(?:eyJ|ewo|ew0)[A-Za-z0-9~_-]{13,}");

  private static final Pattern CLAIM =
      Pattern.compile(
          "(?i)\"(?:AWS:SourceIp|c?ip|cdniip|client_?ip)\"\\s*:\\s*\"(?!0\\.0\\.0\\.0/0)");

  private AddressBinding() {}

  public static boolean isIn(String url) {
    return PLAIN.matcher(url).find()
        || ENCODED
            .matcher(url)
            .results()
            .anyMatch(found -> CLAIM.matcher(decoded(found.group())).find());
  }

  /** CloudFront writes {@code ~} for the last letter of Base64's alphabet. */
  private static String decoded(String text) {
    String whole = text.substring(0, text.length() - text.length() % 4).replace('~', '_');
    return new String(Base64.getUrlDecoder().decode(whole), ISO_8859_1);
  }
}
