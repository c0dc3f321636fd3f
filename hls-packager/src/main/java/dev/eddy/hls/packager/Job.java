package dev.eddy.hls.packager;

import dev.eddy.hls.manifest.SigningKey;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What to package, and how.
 *
 * @param input a file, a URL, or {@code -} for standard input
 * @param name what the manifests call the package
 * @param window how many segments a live playlist lists; 0 for a package that is not live
 * @param replace whether a package that is in {@code out} already may give way
 * @param key signs the package, if given
 */
public record Job(
    String input,
    Path out,
    String name,
    Encoding encoding,
    int window,
    boolean replace,
    @Nullable SigningKey key) {
  boolean live() {
    return window > 0;
  }
}
