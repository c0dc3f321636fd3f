package dev.eddy.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * An origin with seeded habits, whose answer to any viewer at any moment can be asked for without a
 * request.
 */
final class RandomOrigin {
  static final int VIEWERS = 6;
  static final int SEGMENTS = 4;

  enum Carrier {
    QUERY,
    OWN_QUERY,
    SHORT_QUERY,
    PATH,
    COOKIE,
    HEADER
  }

  enum Variants {
    NONE,
    /** Each viewer's differs in a few bytes. */
    MARK_FOR_EACH,
    /** Two versions that differ throughout, of which a viewer gets one for each segment. */
    TWO_ENCODINGS,
    /** Two versions that differ in a few bytes, and a {@code Vary} that says so. */
    TWO_MARKS_DECLARED,
    /** A parameter beside the token picks one of two versions that differ in a few bytes. */
    BY_PARAMETER,
    /**
     * Two versions that differ in a few bytes, in some segments only. No sample can promise to see
     * that.
     */
    RARE_MARKS
  }

  enum Refusal {
    FORBIDDEN,
    LOGIN_PAGE,
    LOGIN_PAGE_AS_MEDIA,
    REDIRECT
  }

  record Expected(int status, String body) {}

  final String folder;
  private final long seed;
  private final Carrier carrier;
  private final Variants variants;
  private final Refusal refusal;
  private final int length;
  private final int validators;
  private final boolean ranges;
  private final boolean chunked;
  private final String cacheControl;
  private final Set<Integer> ended = ConcurrentHashMap.newKeySet();

  RandomOrigin(long seed, String folder, boolean rareMarks) {
    SplittableRandom random = new SplittableRandom(seed);
    this.seed = seed;
    this.folder = folder;
    carrier = Carrier.values()[random.nextInt(Carrier.values().length)];
    Variants drawn =
        Variants.values()[random.nextInt(Variants.values().length - (rareMarks ? 0 : 1))];
    boolean inHeader = carrier == Carrier.COOKIE || carrier == Carrier.HEADER;
    variants = drawn == Variants.TWO_MARKS_DECLARED && !inHeader ? Variants.NONE : drawn;
    refusal = Refusal.values()[random.nextInt(Refusal.values().length)];
    length = List.of(900, 4096, 30_000, 300_000).get(random.nextInt(4));
    validators = random.nextInt(4);
    ranges = random.nextInt(3) > 0;
    chunked = !ranges && random.nextBoolean();
    cacheControl =
        List.of("", "", "max-age=60", "public, max-age=3600", "no-cache", "private")
            .get(random.nextInt(6));
  }

  void endSession(int viewer) {
    ended.add(viewer);
  }

  boolean hasEnded(int viewer) {
    return ended.contains(viewer);
  }

  /** For a file in the stream's folder. Viewer -1 is a stranger. */
  String target(int viewer, String file) {
    String token = viewer < 0 ? "" : "viewer" + viewer + "x5f2c9a77d1";
    List<String> query = new ArrayList<>();
    if (variants == Variants.BY_PARAMETER) {
      query.add("q=" + (viewer % 2 == 0 ? "hi" : "lo"));
    }
    switch (viewer < 0 ? Carrier.COOKIE : carrier) {
      case QUERY -> query.add("token=" + token);
      case OWN_QUERY -> query.add("pass=" + token);
      case SHORT_QUERY -> query.add("u=viewer" + viewer);
      default -> {}
    }
    String path =
        carrier == Carrier.PATH && viewer >= 0 ? folder + "exp=1~hmac=" + token + "/" : folder;
    return path + file + (query.isEmpty() ? "" : "?" + String.join("&", query));
  }

  String[] headers(int viewer) {
    String name =
        viewer < 0
            ? ""
            : carrier == Carrier.COOKIE
                ? "Cookie"
                : carrier == Carrier.HEADER ? "Authorization" : "";
    return name.isEmpty()
        ? new String[0]
        : new String[] {name, "s=viewer" + viewer + "x5f2c9a77d1"};
  }

  /** What this viewer gets now, going direct. */
  Expected expected(int viewer, String file) {
    if (viewer < 0 || ended.contains(viewer)) {
      return switch (refusal) {
        case FORBIDDEN -> new Expected(403, "status 403");
        case REDIRECT -> new Expected(302, "status 302");
        case LOGIN_PAGE -> new Expected(200, "<html>Please log in</html>");
        case LOGIN_PAGE_AS_MEDIA ->
            new Expected(200, "Please log in. ".repeat(length).substring(0, length));
      };
    }
    if (file.endsWith(".m3u8")) {
      return new Expected(
          200,
          "#EXTM3U\n#viewer "
              + viewer
              + "\n"
              + IntStream.range(0, SEGMENTS)
                  .mapToObj(
                      n ->
                          "#EXTINF:2,\n" + target(viewer, n + ".ts").replaceFirst(".*/", "") + "\n")
                  .collect(Collectors.joining())
              + "#EXT-X-ENDLIST\n");
    }
    int coin = new SplittableRandom(seed + 31L * viewer + file.hashCode()).nextInt(2);
    byte[] bytes =
        Bytes.random(
            file.hashCode() + (variants == Variants.TWO_ENCODINGS ? coin : 0) * 1000L, length);
    bytes[length / 2] ^=
        (byte)
            switch (variants) {
              case MARK_FOR_EACH -> viewer;
              case TWO_MARKS_DECLARED -> coin;
              case BY_PARAMETER -> viewer % 2;
              case RARE_MARKS -> file.startsWith("0") ? 0 : coin;
              default -> 0;
            };
    return new Expected(200, new String(bytes, ISO_8859_1));
  }

  Reply answer(TestOrigin.Seen request) {
    Matcher token =
        Pattern.compile("viewer(\\d)")
            .matcher(request.target() + request.header("Cookie") + request.header("Authorization"));
    int viewer = token.find() ? Integer.parseInt(token.group(1)) : -1;
    Expected answer = expected(viewer, request.path().replaceFirst(".*/", ""));
    if (answer.status != 200) {
      return answer.status == 302
          ? Reply.redirect("http://login.invalid/")
          : Reply.status(answer.status);
    }
    Reply reply = Reply.text(answer.body).header("Set-Cookie", "for=" + viewer);
    if (answer.body.startsWith("Please")) {
      reply.cacheControl("no-store");
    } else if (answer.body.startsWith("<html>")) {
      return reply.header("Content-Type", "text/html").cacheControl("no-store");
    } else if (!cacheControl.isEmpty()) {
      reply.cacheControl(cacheControl);
    }
    if (validators % 2 == 1) {
      reply.header("Last-Modified", ViewersFixture.DATE);
    }
    if (validators >= 2) {
      reply.etag("695b8ba0-" + Integer.toHexString(length));
    }
    if (variants == Variants.TWO_MARKS_DECLARED) {
      reply.header("Vary", carrier == Carrier.COOKIE ? "Cookie" : "Authorization");
    }
    return ranges ? reply : chunked ? reply.ignoringRanges().chunked() : reply.ignoringRanges();
  }

  @Override
  public String toString() {
    return List.of(
            carrier,
            variants,
            refusal,
            length,
            "validators " + validators,
            "ranges " + ranges,
            "chunked " + chunked,
            cacheControl)
        .toString();
  }
}
