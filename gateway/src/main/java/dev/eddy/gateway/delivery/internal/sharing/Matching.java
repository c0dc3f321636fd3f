package dev.eddy.gateway.delivery.internal.sharing;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.gateway.delivery.internal.request.ContentRange;
import dev.eddy.gateway.delivery.internal.request.Imprint;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/**
 * Whether one viewer's answer from the origin is the same file as a copy that another has brought.
 */
public final class Matching {
  /**
   * A file up to this long is always compared whole. It is also how much of a 200 is read before
   * that is cut short.
   */
  public static final int SMALL_BYTES = 4096;

  private static final int SAMPLE_BYTES = 1024;

  private Matching() {}

  /** How much of a viewer's own answer must be seen. */
  public enum Proof {
    /** Its head, and a few bytes. */
    SAMPLE,
    /**
     * All of it: no two requests that differ in this way have yet been seen to get the same bytes.
     */
    WHOLE
  }

  /** {@code length} is the copy's; -1 while it is unknown. */
  public static Proof proofFor(Imprint viewer, Head copy, long length, Evidence evidence) {
    boolean proved =
        (length >= 0 && length <= SMALL_BYTES)
            || evidence.harmless().containsAll(viewer.differences(Imprint.of(copy)))
            || (evidence.hashedTags() && ContentHash.mayBe(copy));
    return proved ? Proof.SAMPLE : Proof.WHOLE;
  }

  /**
   * A closed range somewhere in the copy's first {@code present} bytes, as positions in the whole
   * file.
   */
  public static ByteRange sample(Head copy, long present, RandomGenerator random) {
    long count = Math.min(SAMPLE_BYTES, present);
    long first = startOf(copy) + random.nextLong(present - count + 1);
    return new ByteRange(first, first + count - 1);
  }

  /** Where in the whole file the response's body begins. */
  public static long startOf(Head head) {
    ContentRange range = ContentRange.of(head);
    return range == null ? 0 : range.first();
  }

  /** The length of the whole file that the response is of; -1 if it does not say. */
  public static long fileLength(Head head) {
    ContentRange range = ContentRange.of(head);
    return range != null ? range.total() : head.status() == 206 ? -1 : head.contentLength();
  }

  /**
   * Whether nothing in the two heads says that they are of different files. That is needed for a
   * match and never enough, since files written in the same second have equal validators.
   *
   * @param length of the file that the copy is of; -1 if that is unknown
   */
  public static boolean headsAgree(Head copy, long length, Head answer) {
    long answered = fileLength(answer);
    String modified = copy.headers().get("Last-Modified");
    return answer.hasContent()
        && (length < 0 || answered < 0 || length == answered)
        && agree(copy, answer, "Content-Type")
        && agree(copy, answer, "Content-Encoding")
        && agree(copy, answer, "ETag")
        && (copy.headers().has("ETag")
            || modified == null
            || !answer.headers().has("Last-Modified")
            || agree(copy, answer, "Last-Modified"));
  }

  private static boolean agree(Head one, Head other, String name) {
    return Objects.equals(one.headers().get(name), other.headers().get(name));
  }

  /**
   * What follows when the heads agreed and the bytes did not. A parameter that nobody has yet seen
   * to be harmless may pick the file. With none to blame, the origin gives viewers their own bytes.
   */
  public static Evidence ofMismatch(Set<String> differences, Evidence known) {
    Set<String> suspects =
        differences.stream()
            .filter(part -> QueryParts.isUnknown(part) && !known.harmless().contains(part))
            .collect(Collectors.toSet());
    return suspects.isEmpty() ? Evidence.DIFFERS : Evidence.ofSelecting(suspects);
  }

  /** What follows from the {@code Vary} of a response that is media. */
  public static Evidence ofVary(Head head) {
    return Evidence.ofSelecting(Places.varying(head));
  }
}
