package dev.eddy.hls.internal.dash;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.hls.internal.listing.Linker;
import dev.eddy.hls.internal.listing.Listing;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Ladder;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A DASH manifest, or a patch to one, whose links are relative to that manifest. */
public final class Mpd implements Listing {
  /** The root element must begin within so many bytes. */
  public static final int SNIFF_BYTES = 4096;

  private static final Pattern LEADING = Pattern.compile("(\u00ef\u00bb\u00bf)?\\s*+(<|\\z)");
  private static final Pattern ROOT = Pattern.compile("<(?:[\\w.-]++:)?(\\w*+)");

  private final String text;
  private final String url;
  private final XmlElement root;
  private final Presentation presentation;

  private Mpd(String text, String url) throws UnreadableException {
    this.text = text;
    this.url = url;
    this.root = XmlReader.read(text);
    this.presentation = root.name.equals("Patch") ? ofPatch() : new MpdReader(root, url).read();
  }

  /** Judges a body by its root element. */
  public static Playlist.Sniff sniff(byte[] first) {
    String start = new String(first, 0, Math.min(first.length, SNIFF_BYTES), ISO_8859_1);
    if (!LEADING.matcher(start).lookingAt()) {
      return Playlist.Sniff.NO;
    }
    int tag = XmlReader.firstTag(start, 0);
    Matcher root = ROOT.matcher(start).region(Math.max(0, tag), start.length());
    if (tag < 0 || !root.lookingAt() || root.hitEnd()) {
      return first.length < SNIFF_BYTES ? Playlist.Sniff.NEED_MORE : Playlist.Sniff.NO;
    }
    return root.group(1).matches("MPD|Patch") ? Playlist.Sniff.YES : Playlist.Sniff.NO;
  }

  public static Mpd read(byte[] bytes, String url) throws UnreadableException {
    try {
      return new Mpd(new String(bytes, ISO_8859_1), url);
    } catch (ArithmeticException overflow) {
      throw new UnreadableException("its times or numbers are too great");
    }
  }

  /** Whether these bytes, which {@link #sniff} has accepted, are a patch. */
  public static boolean isPatch(byte[] bytes) {
    String start = new String(bytes, 0, Math.min(bytes.length, SNIFF_BYTES), ISO_8859_1);
    Matcher root =
        ROOT.matcher(start).region(Math.max(0, XmlReader.firstTag(start, 0)), start.length());
    return root.lookingAt() && root.group(1).equals("Patch");
  }

  /** A patch has no tracks. It is of one moment of a live stream, and names the next patch. */
  private Presentation ofPatch() {
    List<PieceRun> next =
        root.children.stream()
            .filter(operation -> operation.attribute("sel").contains("PatchLocation"))
            .map(
                operation ->
                    Objects.requireNonNullElse(operation.first("PatchLocation"), operation)
                        .content())
            .map(link -> PieceRun.of(Piece.Kind.LISTING, Urls.resolve(url, link), null))
            .toList();
    return new Presentation(
        new Extent(Extent.State.LIVE, Duration.ofSeconds(2), null, 0, 0, 0, null),
        List.of(),
        next,
        false,
        false);
  }

  @Override
  public Presentation presentation() {
    return presentation;
  }

  @Override
  public byte[] rewrite(Linker links, Predicate<Ladder.Rung> offered) {
    Set<XmlElement> dropped = new HashSet<>();
    for (XmlElement period : root.all("Period")) {
      List<XmlElement> ladder = ladder(period).toList();
      List<XmlElement> variants = ladder.stream().filter(each -> !rung(each).iFrames()).toList();
      ladder.stream().filter(each -> !offered.test(rung(each))).forEach(dropped::add);
      if (dropped.containsAll(variants)) {
        variants.stream()
            .min(Comparator.comparingLong(each -> rung(each).bandwidth()))
            .ifPresent(dropped::remove);
      }
      for (XmlElement set : period.all("AdaptationSet")) {
        if (set.first("Representation") != null && dropped.containsAll(set.all("Representation"))) {
          dropped.add(set);
        }
      }
    }
    return new MpdLinks(text, url, links).rewrite(root, dropped).getBytes(ISO_8859_1);
  }

  @Override
  public boolean needsOwnUrl() {
    return root.first("PatchLocation") != null;
  }

  @Override
  public List<Ladder.Rung> rungs() {
    return root.all("Period").stream().flatMap(Mpd::ladder).map(Mpd::rung).toList();
  }

  private static Stream<XmlElement> ladder(XmlElement period) {
    return period.all("AdaptationSet").stream()
        .flatMap(set -> set.all("Representation").stream())
        .filter(
            each ->
                MpdReader.kindOf(each) == Track.Kind.VIDEO
                    || MpdReader.kindOf(each) == Track.Kind.PREVIEW);
  }

  private static Ladder.Rung rung(XmlElement representation) {
    long height = orUnknown(Objects.requireNonNull(representation.parent), "height", 0);
    return new Ladder.Rung(
        orUnknown(representation, "bandwidth", 0),
        orUnknown(representation, "height", height),
        MpdReader.kindOf(representation) == Track.Kind.PREVIEW);
  }

  /** The numbers in a patch have not been checked. */
  private static long orUnknown(XmlElement element, String attribute, long unknown) {
    try {
      return MpdValues.number(element, attribute, unknown);
    } catch (UnreadableException notANumber) {
      return unknown;
    }
  }
}
