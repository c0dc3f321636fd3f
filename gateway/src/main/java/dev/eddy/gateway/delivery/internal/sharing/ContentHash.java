package dev.eddy.gateway.delivery.internal.sharing;

import dev.eddy.cache.Head;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Checks whether an {@code ETag} is a hash of its body, in hexadecimal, as that of Amazon S3 is.
 */
public final class ContentHash {
  /** Half of an MD5 at least. */
  private static final Pattern TAG = Pattern.compile("\"([0-9a-fA-F]{16,64})\"");

  private final String tag;
  private final List<MessageDigest> digests = new ArrayList<>();

  /** For a head that {@link #mayBe} one with a hash. */
  public ContentHash(Head head) {
    tag = String.valueOf(head.headers().get("ETag")).replace("\"", "").toLowerCase(Locale.ROOT);
    for (String algorithm : List.of("MD5", "SHA-1", "SHA-256")) {
      try {
        digests.add(MessageDigest.getInstance(algorithm));
      } catch (NoSuchAlgorithmException forbidden) {
        // A runtime may forbid the older ones. Such a tag is then not taken for a hash.
      }
    }
  }

  public static boolean mayBe(Head head) {
    return TAG.matcher(String.valueOf(head.headers().get("ETag"))).matches();
  }

  /** The body's next bytes. */
  public void update(byte[] bytes) {
    digests.forEach(digest -> digest.update(bytes));
  }

  /** Called once, after all of the body. */
  public boolean holds() {
    return digests.stream()
        .anyMatch(digest -> HexFormat.of().formatHex(digest.digest()).startsWith(tag));
  }
}
