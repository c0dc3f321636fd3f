package dev.eddy.cache;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * {@code CDN-Cache-Control} (RFC 9213), which is a dictionary of RFC 9651.
 *
 * @param directives those of the right type, with values as {@link CacheControl} holds them
 * @param wellTyped whether that is all of them
 */
record TargetedField(Map<String, String> directives, boolean wellTyped) {
  private static final Set<String> SECONDS =
      Set.of("max-age", "s-maxage", "stale-while-revalidate", "stale-if-error");
  private static final Set<String> WITH_FIELDS = Set.of("no-cache", "private");
  private static final Set<String> FLAGS =
      Set.of(
          "no-store",
          "public",
          "must-revalidate",
          "proxy-revalidate",
          "must-understand",
          "no-transform",
          "immutable");

  private static final String KEY = "[a-z*][a-z0-9_.*-]*+";
  private static final String INTEGER = "-?\\d{1,15}+";
  private static final String STRING = "\"(?:[ !#-\\[\\]-~]|\\\\[\"\\\\])*+\"";
  private static final String TOKEN = "[A-Za-z*][\\w!#$%&'*+.^`|~:/-]*+";
  private static final String ITEM =
      "(?:-?\\d{1,12}+\\.\\d{1,3}+|@?"
          + String.join("|", INTEGER, "%?" + STRING, TOKEN, ":[A-Za-z0-9+/=]*+:", "\\?[01])");
  private static final String PARAMETERS = "(?:; *+" + KEY + "(?:=" + ITEM + ")?+)*+";
  private static final String LIST = "\\( *+(?:" + ITEM + PARAMETERS + "(?: ++|(?=\\))))*+\\)";
  private static final Pattern MEMBER =
      Pattern.compile(
          "("
              + KEY
              + ")(?:=("
              + ITEM
              + "|"
              + LIST
              + "))?+"
              + PARAMETERS
              + "[ \\t]*+(?:,[ \\t]*+(?!\\z)|\\z)");
  private static final Pattern WHOLE_NUMBER = Pattern.compile(INTEGER);
  private static final Pattern NAMES = Pattern.compile(STRING + "|" + TOKEN);

  /** Null if the field is absent, empty or not a dictionary, and so is ignored (section 2.1). */
  static @Nullable TargetedField of(Headers headers) {
    String text = headers.get("CDN-Cache-Control");
    if (text == null || text.isBlank()) {
      return null;
    }
    // Of two members alike, a dictionary keeps the last.
    Map<String, String> members = new HashMap<>();
    Matcher member = MEMBER.matcher(text);
    for (int at = 0; at < text.length(); at = member.end()) {
      if (!member.region(at, text.length()).lookingAt()) {
        return null;
      }
      members.put(member.group(1), member.group(2) == null ? "?1" : member.group(2));
    }
    boolean mistyped = members.entrySet().removeIf(each -> !fits(each.getKey(), each.getValue()));
    members.values().removeIf("?0"::equals);
    members.replaceAll((name, value) -> value.equals("?1") ? "" : value.replace("\"", ""));
    return new TargetedField(members, !mistyped);
  }

  private static boolean fits(String directive, String value) {
    if (SECONDS.contains(directive)) {
      return WHOLE_NUMBER.matcher(value).matches();
    }
    if (WITH_FIELDS.contains(directive)) {
      return value.startsWith("?") || NAMES.matcher(value).matches();
    }
    return value.startsWith("?") || !FLAGS.contains(directive);
  }
}
