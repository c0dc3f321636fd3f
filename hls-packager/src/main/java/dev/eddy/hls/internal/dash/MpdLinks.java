package dev.eddy.hls.internal.dash;

import dev.eddy.hls.internal.listing.Linker;
import dev.eddy.hls.playlist.Urls;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Rewrites the links of a manifest or a patch so that each leads where it would have, but by way of
 * the linker. A link that already does is left alone.
 */
final class MpdLinks {
  private static final String NODE = Linker.NODE;

  /** The attributes that hold a link from a representation's base, by their element. */
  private static final Map<String, List<String>> SEGMENT_LINKS =
      Map.of(
          "SegmentTemplate", List.of("media", "initialization", "index", "bitstreamSwitching"),
          "SegmentURL", List.of("media", "index"),
          "Initialization", List.of("sourceURL"),
          "RepresentationIndex", List.of("sourceURL"),
          "BitstreamSwitching", List.of("sourceURL"));

  private static final Set<String> DOCUMENT_LINKS =
      Set.of("Location", "PatchLocation", "ContentSteering");

  /** The selector of a patch's operation on the text of a link. */
  private static final Pattern LINK_TEXT =
      Pattern.compile("/MPD/(Location|PatchLocation|BaseURL)(\\[[^\\]]*])?(/text\\(\\))?");

  private static final Pattern ATTRIBUTE =
      Pattern.compile("\\s(?:[^\\s=:]++:)?([^\\s=]++)\\s*+=\\s*+(\"[^\"]*+\"|'[^']*+')");

  /** One base: as it is at the origin, and as the player will have it. */
  private record Base(String real, String player) {}

  private record Edit(int end, String text) {}

  private final String text;
  private final Linker linker;
  private final List<Base> document;
  private final NavigableMap<Integer, Edit> edits = new TreeMap<>();

  MpdLinks(String text, String url, Linker linker) {
    this.text = text;
    this.linker = linker;
    this.document = List.of(new Base(url, NODE + linker.path()));
  }

  static boolean isClockUrl(XmlElement timing) {
    return timing.attribute("schemeIdUri").contains(":utc:http-");
  }

  /** The text with its links rewritten, and without these elements. */
  String rewrite(XmlElement root, Set<XmlElement> dropped) {
    visit(root, document, dropped);
    StringBuilder out = new StringBuilder(text.length());
    int copied = 0;
    for (Map.Entry<Integer, Edit> edit : edits.entrySet()) {
      if (edit.getKey() >= copied) {
        out.append(text, copied, edit.getKey()).append(edit.getValue().text);
        copied = edit.getValue().end;
      }
    }
    return out.append(text, copied, text.length()).toString();
  }

  /**
   * Gives the bases of the representations at or below this level, from which its segment
   * information is read.
   */
  private List<Base> visit(XmlElement level, List<Base> above, Set<XmlElement> dropped) {
    Set<Base> own = new LinkedHashSet<>();
    for (XmlElement link : level.all("BaseURL")) {
      String written = relinkContent(link, above);
      above.stream()
          .limit(Math.max(0, MpdReader.MAX_BASES - own.size()))
          .forEach(
              base ->
                  own.add(
                      new Base(
                          Urls.resolve(base.real, link.content()),
                          Urls.resolve(base.player, written))));
    }
    List<Base> bases = own.isEmpty() ? above : List.copyOf(own);
    Set<Base> below = new LinkedHashSet<>();
    List<XmlElement> segmentInformation = new ArrayList<>();
    for (XmlElement child : level.children) {
      if (dropped.contains(child)) {
        edits.put(child.start, new Edit(child.end, ""));
      } else if (child.name.startsWith("Segment") || SEGMENT_LINKS.containsKey(child.name)) {
        segmentInformation.add(child);
      } else if (DOCUMENT_LINKS.contains(child.name)
          || (child.children.isEmpty() && LINK_TEXT.matcher(child.attribute("sel")).matches())) {
        relinkContent(child, document);
      } else if (child.name.equals("UTCTiming")) {
        // A clock with a host of its own is best read directly.
        if (isClockUrl(child) && !Urls.hasScheme(child.attribute("value"))) {
          relinkAttributes(child, List.of("value"), document);
        }
      } else if (!child.name.equals("BaseURL")) {
        List<Base> theirs = visit(child, bases, dropped);
        if (child.name.matches("AdaptationSet|Representation")
            && below.size() < MpdReader.MAX_BASES) {
          below.addAll(theirs);
        }
      }
    }
    List<Base> readers = below.isEmpty() ? bases : List.copyOf(below);
    segmentInformation.forEach(element -> relinkSegments(element, readers));
    relinkAttributes(level, List.of("href"), document);
    return readers;
  }

  private void relinkSegments(XmlElement element, List<Base> bases) {
    relinkAttributes(element, SEGMENT_LINKS.getOrDefault(element.name, List.of()), bases);
    relinkAttributes(element, List.of("href"), document);
    element.children.forEach(child -> relinkSegments(child, bases));
  }

  private String relinkContent(XmlElement element, List<Base> bases) {
    String link = element.content();
    String written = link.isEmpty() ? link : relink(link, bases);
    if (!written.equals(link)) {
      edits.put(element.contentStart, new Edit(element.contentEnd, escaped(written)));
    }
    return written;
  }

  private void relinkAttributes(XmlElement element, List<String> names, List<Base> bases) {
    for (String name : names) {
      String link = element.attribute(name);
      String written = link.isEmpty() ? link : relink(link, bases);
      Matcher attribute =
          written.equals(link)
              ? null
              : ATTRIBUTE.matcher(text).region(element.start, element.contentStart);
      while (attribute != null && attribute.find()) {
        if (attribute.group(1).equals(name)) {
          edits.put(attribute.start(2) + 1, new Edit(attribute.end(2) - 1, escaped(written)));
        }
      }
    }
  }

  /** A link with a host stays one, since ffmpeg misreads a relative base on top of another. */
  private String relink(String link, List<Base> bases) {
    List<String> goals = bases.stream().map(base -> goal(Urls.resolve(base.real, link))).toList();
    Predicate<String> leads =
        form ->
            IntStream.range(0, bases.size())
                .allMatch(i -> Urls.resolve(bases.get(i).player, form).equals(goals.get(i)));
    if (leads.test(link)) {
      return link;
    }
    String goal = goals.get(0);
    String from = bases.get(0).player;
    if (!Urls.hasScheme(link)
        && !link.startsWith("/")
        && goal.startsWith(NODE)
        && from.startsWith(NODE)) {
      String relative = Urls.relative(from.substring(NODE.length()), goal.substring(NODE.length()));
      return leads.test(relative) ? relative : goal;
    }
    return goal;
  }

  private String goal(String url) {
    String path = url.startsWith("http") ? linker.pathFor(url) : null;
    return path == null ? url : NODE + path;
  }

  private static String escaped(String link) {
    StringBuilder out = new StringBuilder();
    link.codePoints()
        .forEach(
            c -> {
              if (c == '&') {
                out.append("&amp;");
              } else if (c > 0xff || c < ' ' || "<>\"'".indexOf(c) >= 0) {
                out.append("&#").append(c).append(';');
              } else {
                out.append((char) c);
              }
            });
    return out.toString();
  }
}
