package dev.eddy.hls.internal.dash;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Progression;
import dev.eddy.hls.internal.stream.RunBuilder;
import dev.eddy.hls.internal.stream.Timing;
import dev.eddy.hls.internal.stream.UrlTemplate;
import dev.eddy.hls.playlist.Urls;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where one representation's segments lie, by the segment information that it has or inherits
 * (section 5.3.9).
 */
final class Addressing {
  private static final List<String> FORMS =
      List.of("SegmentTemplate", "SegmentList", "SegmentBase");
  private static final Pattern IDENTIFIER =
      Pattern.compile("\\$(RepresentationID|Number|Bandwidth|Time|)(?:%0?(\\d{0,2})[diu])?\\$");
  private static final int LONGEST_URL = 16 << 10;

  /** In milliseconds. {@code duration} is -1 while the period has no end. */
  record Period(long start, long duration, boolean live) {}

  private final XmlElement representation;
  private final Period period;
  private final String base;
  private final Timelines timelines;

  /** Its own segment information, and then what it inherits. */
  private final List<XmlElement> levels = new ArrayList<>();

  private final List<PieceRun> runs = new ArrayList<>();

  Addressing(XmlElement representation, Period period, String base, Timelines timelines) {
    this.representation = representation;
    this.period = period;
    this.base = base;
    this.timelines = timelines;
    for (XmlElement level = representation; level != null; level = level.parent) {
      FORMS.stream().map(level::first).filter(Objects::nonNull).forEach(levels::add);
    }
  }

  List<PieceRun> runs() throws UnreadableException {
    XmlElement listed =
        levels.stream().filter(level -> level.first("SegmentURL") != null).findFirst().orElse(null);
    String init = having("initialization").attribute("initialization");
    XmlElement section = child("Initialization");
    if (!init.isEmpty()) {
      runs.add(PieceRun.of(Piece.Kind.INIT, template(init).expand(0, 0), null));
    } else if (section != null) {
      runs.add(
          PieceRun.of(
              Piece.Kind.INIT,
              Urls.resolve(base, section.attribute("sourceURL")),
              MpdValues.range(section, "range")));
    }
    if (listed != null) {
      list(listed.all("SegmentURL"));
    } else if (!having("media").attribute("media").isEmpty()) {
      templated(having("media").attribute("media"));
    } else {
      oneFile();
    }
    return runs;
  }

  private void templated(String media) throws UnreadableException {
    UrlTemplate url = template(media);
    long number = number("startNumber", 1);
    for (Timelines.Stretch stretch : stretches(Long.MAX_VALUE)) {
      Progression names =
          media.contains("$Time")
              ? stretch.starts()
              : Progression.of(number, 1, stretch.starts().size());
      runs.add(new PieceRun(Piece.Kind.SEGMENT, url, number, names, timing(stretch), null));
      number = Math.addExact(number, names.size());
    }
  }

  private void list(List<XmlElement> segments) throws UnreadableException {
    RunBuilder pieces = new RunBuilder(Piece.Kind.SEGMENT);
    long number = number("startNumber", 1);
    double micros = 1e6 / timescale();
    long offset = number("presentationTimeOffset", 0);
    Iterator<XmlElement> rest = segments.iterator();
    for (Timelines.Stretch stretch : stretches(segments.size())) {
      for (long i = 0; i < stretch.starts().size() && rest.hasNext(); i++) {
        XmlElement segment = rest.next();
        long start =
            Math.max(
                0,
                (long)
                    Math.min(
                        (double) MpdValues.GREATEST,
                        1000.0 * period.start + (stretch.ticks().get(i) - offset) * micros));
        long end =
            Math.max(
                start + 1,
                (long)
                    Math.min(
                        (double) MpdValues.GREATEST,
                        1000.0 * period.start + (stretch.ticks().get(i + 1) - offset) * micros));
        pieces.add(
            Urls.resolve(base, segment.attribute("media")),
            number++,
            start,
            end - start,
            MpdValues.range(segment, "mediaRange"));
      }
    }
    runs.addAll(pieces.build());
  }

  /** Its segments are known once {@link SegmentIndex} has read the index. */
  private void oneFile() throws UnreadableException {
    ByteRange index = MpdValues.range(having("indexRange"), "indexRange");
    PieceRun file = PieceRun.of(index == null ? Piece.Kind.SEGMENT : Piece.Kind.INDEX, base, index);
    long zero =
        period.start
            - (index == null
                ? 0
                : Math.round(number("presentationTimeOffset", 0) * 1000.0 / timescale()));
    Progression span = Progression.of(0, index == null ? Math.max(1, period.duration) : 0, 2);
    runs.add(
        new PieceRun(
            file.kind(),
            file.url(),
            0,
            file.names(),
            new Timing(span, 1000, zero, null),
            file.offsets()));
  }

  /** Of at most so many segments, where the manifest gives only their duration. */
  private List<Timelines.Stretch> stretches(long most) throws UnreadableException {
    long offset = number("presentationTimeOffset", 0);
    long end =
        period.duration < 0
            ? -1
            : (long)
                Math.min(
                    (double) MpdValues.GREATEST, offset + period.duration / 1000.0 * timescale());
    XmlElement timeline = child("SegmentTimeline");
    if (timeline != null) {
      return timelines.of(timeline, end);
    }
    long duration = number("duration", Math.max(0, end - offset));
    long last = number("endNumber", -1);
    long count =
        Math.min(
            last < 0 ? most : last - number("startNumber", 1) + 1,
            Timelines.count(offset, duration, end));
    return count <= 0
        ? List.of()
        : List.of(
            new Timelines.Stretch(
                Progression.of(offset, duration, count),
                Progression.of(offset, duration, count + 1),
                true));
  }

  private Timing timing(Timelines.Stretch stretch) throws UnreadableException {
    long zero =
        period.start
            - Math.round(
                Math.min(
                    (double) MpdValues.GREATEST,
                    number("presentationTimeOffset", 0) * 1000.0 / timescale()));
    return new Timing(
        stretch.ticks(), timescale(), zero, period.live && stretch.implied() ? lead() : null);
  }

  /** How long before its end a segment may be asked for, in milliseconds. */
  long lead() throws UnreadableException {
    return MpdValues.seconds(having("availabilityTimeOffset"), "availabilityTimeOffset");
  }

  /** Whether a segment is sent while it is being made. */
  boolean isChunked() {
    return having("availabilityTimeComplete").attribute("availabilityTimeComplete").equals("false");
  }

  private UrlTemplate template(String link) throws UnreadableException {
    long bandwidth = MpdValues.number(representation, "bandwidth", 0);
    StringBuilder out = new StringBuilder();
    Matcher identifier = IDENTIFIER.matcher(UrlTemplate.literal(link).text());
    while (identifier.find()) {
      String format = Objects.requireNonNullElse(identifier.group(2), "");
      int width = format.isEmpty() ? 1 : Math.max(1, Integer.parseInt(format));
      String value =
          switch (identifier.group(1)) {
            case "RepresentationID" -> UrlTemplate.literal(representation.attribute("id")).text();
            case "Bandwidth" -> new UrlTemplate(UrlTemplate.name(width)).expand(bandwidth, 0);
            case "Number" ->
                link.contains("$Time") ? UrlTemplate.number(width) : UrlTemplate.name(width);
            case "Time" -> UrlTemplate.name(width);
            default -> "$";
          };
      identifier.appendReplacement(out, Matcher.quoteReplacement(value));
      if (out.length() > LONGEST_URL) {
        throw new UnreadableException("a template gives URLs of over 16 KiB");
      }
    }
    return new UrlTemplate(
        Urls.resolve(UrlTemplate.literal(base).text(), identifier.appendTail(out).toString()));
  }

  private long timescale() throws UnreadableException {
    return Math.max(1, number("timescale", 1));
  }

  private long number(String name, long absent) throws UnreadableException {
    return MpdValues.number(having(name), name, absent);
  }

  /** The nearest level that states this attribute. */
  private XmlElement having(String name) {
    return levels.stream()
        .filter(level -> level.attributes.containsKey(name))
        .findFirst()
        .orElseGet(() -> new XmlElement("", null));
  }

  private @Nullable XmlElement child(String name) {
    return levels.stream()
        .map(level -> level.first(name))
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }
}
