package dev.eddy.gateway.internal.advice;

import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.internal.LruMap;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Notices the same files under paths that differ in one folder, which points to a token of no known
 * scheme. Episodes that share an opening look alike at first, so it takes several files, and one
 * that differs takes the advice back. Thread-safe.
 */
public final class PathTokenFinder {
  private static final int MAX_FILES = 512;

  /** A shorter name is more likely a rendition's. */
  private static final int SHORTEST_TOKEN = 8;

  private static final int MATCHES_NEEDED = 3;

  private record Sighting(String path, String version) {}

  private final AdviceLog advice;
  private final Map<String, Sighting> byName = new LruMap<>(MAX_FILES);

  /** The names of the files that have matched under each pattern, in each stream. */
  private final Map<String, Set<String>> matches = new LruMap<>(MAX_FILES);

  /** Those under which two files have differed. */
  private final Map<String, Boolean> refuted = new LruMap<>(MAX_FILES);

  public PathTokenFinder(AdviceLog advice) {
    this.advice = advice;
  }

  /** {@code version} holds the file's length and validator. */
  public synchronized void fetched(String path, String version) {
    String name = path.substring(path.lastIndexOf('/') + 1);
    Sighting earlier = byName.put(name, new Sighting(path, version));
    String pattern = earlier == null ? null : patternFor(path, earlier.path);
    if (earlier == null || pattern == null) {
      return;
    }
    // What follows the token is one title's and one rendition's.
    String stream = pattern + " " + Urls.folder(path).replaceFirst(pattern, "");
    Set<String> names = matches.computeIfAbsent(stream, unused -> new HashSet<>());
    if (!earlier.version.equals(version)) {
      if (names.size() == MATCHES_NEEDED) {
        advice.withdraw(AdviceLog.TOKEN_IN_PATH);
      }
      matches.remove(stream);
      refuted.put(stream, true);
    } else if (refuted.get(stream) == null) {
      if (names.size() < MATCHES_NEEDED) {
        names.add(name);
      }
      if (names.size() == MATCHES_NEEDED) {
        advice.tokenInPath(pattern);
      }
    }
  }

  /**
   * A pattern for {@code --ignore-path} that makes the two paths one; null if they differ in more
   * than a token.
   */
  public static @Nullable String patternFor(String path, String otherPath) {
    String[] one = path.split("/", -1);
    String[] other = otherPath.split("/", -1);
    int[] differing =
        one.length != other.length
            ? new int[0]
            : IntStream.range(0, one.length).filter(i -> !one[i].equals(other[i])).toArray();
    if (differing.length != 1 || one[differing[0]].length() < SHORTEST_TOKEN) {
      return null;
    }
    String before = String.join("/", Arrays.copyOf(one, differing[0]));
    return before.isEmpty()
        ? "^/[^/]+"
        : "(?<=^" + before.replaceAll("[^A-Za-z0-9/_-]", ".") + ")/[^/]+";
  }
}
