package dev.eddy.hls.internal.listing;

import dev.eddy.hls.playlist.Urls;
import org.jspecify.annotations.Nullable;

/** Says where a listing's links are to lead. */
public interface Linker {
  /**
   * In a rewritten listing, stands for the URL by which a player reaches the node. That may end in
   * a prefix, which no link may leave.
   */
  String NODE = "http://node.invalid/prefix";

  /** The path under which the player has the listing. */
  String path();

  /** The path under which the player is to ask for this URL; null for the URL itself. */
  @Nullable String pathFor(String url);

  /** What to write for a link that is relative to the listing itself. */
  String rewrite(String link);

  /** Makes the links of a listing from this URL hold wherever it is served. */
  static Linker absolute(String base) {
    return new Linker() {
      @Override
      public String path() {
        return "/";
      }

      @Override
      public @Nullable String pathFor(String url) {
        return null;
      }

      @Override
      public String rewrite(String link) {
        return Urls.resolve(base, link);
      }
    };
  }
}
