package dev.eddy.hls.packager;

import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

/** The names and languages of one group of renditions, from an input's untrusted tags. */
final class RenditionLabels {
  private static final int LONGEST = 100;

  /** Matroska's codes for the languages that have two in ISO 639-2. */
  private static final String BIBLIOGRAPHIC =
      "alb=sq arm=hy baq=eu bur=my chi=zh cze=cs dut=nl fre=fr geo=ka ger=de gre=el ice=is mac=mk mao=mi may=ms per=fa rum=ro slo=sk tib=bo wel=cy";

  private final Set<String> taken = new HashSet<>();

  /** {@code NAME}, unique in the group, and {@code LANGUAGE} if known. */
  String attributes(OutputTrack track) {
    String language = language(track.feed().text("tags.language").toLowerCase(Locale.ROOT));
    String title =
        track
            .feed()
            .text("tags.title")
            .replace('"', '\'')
            .replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", " ")
            .strip();
    if (title.isEmpty()) {
      title =
          language.isEmpty()
              ? track.kind().name().toLowerCase(Locale.ROOT)
              : Locale.forLanguageTag(language).getDisplayName(Locale.ENGLISH);
    }
    title =
        title.substring(
            0,
            title.offsetByCodePoints(
                0, Math.min(LONGEST, title.codePointCount(0, title.length()))));
    String name = title;
    for (int number = 2; !taken.add(name); number++) {
      name = title + " " + number;
    }
    return "NAME=\"" + name + "\"" + (language.isEmpty() ? "" : ",LANGUAGE=\"" + language + "\"");
  }

  /** RFC 5646 wants the two-letter code where there is one. */
  private static String language(String tag) {
    if (!tag.matches("[a-z]{2,3}(-[a-z0-9]{2,8}){0,3}") || tag.equals("und")) {
      return "";
    }
    return Stream.concat(
            Stream.of(BIBLIOGRAPHIC.split(" "))
                .filter(pair -> pair.startsWith(tag + "="))
                .map(pair -> pair.substring(4)),
            Stream.of(Locale.getISOLanguages())
                .map(Locale::forLanguageTag)
                .filter(locale -> locale.getISO3Language().equals(tag))
                .map(Locale::toLanguageTag))
        .findFirst()
        .orElse(tag);
  }
}
