package dev.eddy.gateway.delivery.internal.streams;

import dev.eddy.hls.internal.stream.Presentation;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One playlist or manifest, as the model takes it in. Any thread may make one.
 *
 * @param place its own URL, less tokens and directives
 * @param real its URLs as they are listed
 * @param shared the same, less whatever may be a credential
 * @param edition tells reloads that may differ by viewer apart; it holds no credential
 * @param reader null if it is for everyone; else stands for the viewer whose it is
 * @param at when the origin gave it, in milliseconds
 * @param originAhead how far the origin's clock is ahead of this node's, at least, in milliseconds;
 *     null if this reload does not show
 */
public record ListingRead(
    String place,
    Presentation real,
    Presentation shared,
    Context context,
    String edition,
    @Nullable Reader reader,
    long at,
    @Nullable Long originAhead) {
  /**
   * What the listings that it names take from it.
   *
   * @param url the URL to which a patch's links are relative
   */
  public record Context(String url, Map<String, String> variables) {}

  /** Digests of the headers that describe a viewer, and of those that are its credentials. */
  public record Reader(String description, String credentials) {}
}
