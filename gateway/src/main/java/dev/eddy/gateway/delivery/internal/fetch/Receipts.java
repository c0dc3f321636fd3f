package dev.eddy.gateway.delivery.internal.fetch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Head;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.SharePolicy;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The heads with which the origin has lately answered viewers' requests that the node sent ahead of
 * them. Each is that viewer's approval, once, so no request is put to the origin twice.
 * Thread-safe.
 */
public final class Receipts {
  private static final Duration LIFETIME = Duration.ofSeconds(30);
  private static final long MAX_BYTES = 8 << 20;

  private final SharePolicy policy;
  private final Cache<String, Head> heads;

  public Receipts(SharePolicy policy, InstantSource clock) {
    this.policy = policy;
    this.heads =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
            .expireAfterWrite(LIFETIME)
            .maximumWeight(MAX_BYTES)
            .<String, Head>weigher(
                (identity, head) ->
                    200
                        + head.headers().fields().stream()
                            .mapToInt(field -> 100 + field.value().length())
                            .sum())
            .build();
  }

  void put(ObjectRequest request, Head head) {
    heads.put(policy.identityOf(request), head);
  }

  public @Nullable Head take(ObjectRequest request) {
    return heads.estimatedSize() == 0 ? null : heads.asMap().remove(policy.identityOf(request));
  }
}
