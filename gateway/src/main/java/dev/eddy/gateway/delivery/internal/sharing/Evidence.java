package dev.eddy.gateway.delivery.internal.sharing;

import java.util.HashSet;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What a site has seen of how one stream's origin treats viewers. Names are those of an {@link
 * Imprint}'s parts. It only grows, so nodes can merge theirs in any order.
 *
 * @param harmless parts in which two requests differed whose answers were equal, byte for byte
 * @param selecting parts that pick the file, and so belong to its key
 * @param perViewer query parameters that two viewers' playlists gave one entry with different
 *     values
 * @param hashedTags an {@code ETag} of the stream has proved to be a hash of its file
 * @param differs two viewers got different bytes for one key, so nothing more of the stream is
 *     shared
 */
public record Evidence(
    Set<String> harmless,
    Set<String> selecting,
    Set<String> perViewer,
    boolean hashedTags,
    boolean differs) {
  /** The most names in each set, and the most parts of an imprint. */
  public static final int MAX_NAMES = 48;

  public static final Evidence NONE = new Evidence(Set.of(), Set.of(), Set.of(), false, false);
  public static final Evidence HASHED_TAGS =
      new Evidence(Set.of(), Set.of(), Set.of(), true, false);
  static final Evidence DIFFERS = new Evidence(Set.of(), Set.of(), Set.of(), false, true);

  /** To forget a selecting part would be unsafe, so too many of them end the sharing. */
  public Evidence {
    differs |= selecting.size() > MAX_NAMES;
    harmless = limited(harmless);
    selecting = limited(selecting);
    perViewer = limited(perViewer);
  }

  private static Set<String> limited(Set<String> names) {
    return names.size() <= MAX_NAMES
        ? Set.copyOf(names)
        : names.stream().sorted().limit(MAX_NAMES).collect(Collectors.toUnmodifiableSet());
  }

  public static Evidence ofHarmless(Set<String> names) {
    return new Evidence(names, Set.of(), Set.of(), false, false);
  }

  static Evidence ofSelecting(Set<String> names) {
    return new Evidence(Set.of(), names, Set.of(), false, false);
  }

  static Evidence ofPerViewer(Set<String> names) {
    return new Evidence(Set.of(), Set.of(), names, false, false);
  }

  public Evidence and(Evidence other) {
    return new Evidence(
        union(harmless, other.harmless),
        union(selecting, other.selecting),
        union(perViewer, other.perViewer),
        hashedTags || other.hashedTags,
        differs || other.differs);
  }

  private static Set<String> union(Set<String> one, Set<String> other) {
    Set<String> all = new HashSet<>(one);
    all.addAll(other);
    return all;
  }
}
