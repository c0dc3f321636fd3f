package dev.eddy.gateway.origin;

import dev.eddy.cache.Headers;
import io.vertx.core.net.TrustOptions;
import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How origins are reached.
 *
 * @param headers for the origin and its backup alone
 * @param trust null for the Java runtime's certificate authorities
 * @param silence the longest wait for a response's head, or for more of its body
 */
public record OriginSettings(
    Headers headers,
    @Nullable URI proxy,
    @Nullable TrustOptions trust,
    Duration connectTimeout,
    Duration silence) {

  @Override
  public String toString() {
    return "OriginSettings[secret]";
  }
}
