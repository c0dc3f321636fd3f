package dev.eddy.gateway.origin;

import dev.eddy.gateway.internal.recovery.Recovery;
import dev.eddy.p2p.discovery.Resolver;
import dev.eddy.p2p.internal.LruMap;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Each name's addresses, from the system's resolver. Vert.x's own reads the list of DNS servers
 * once, knows nothing of a VPN's or of {@code .local} names, and asks a public server if it finds
 * none. Thread-safe.
 */
final class HostAddresses {
  /** After this, a name that is in use is looked up again, while requests go on. */
  static final Duration REFRESH = Duration.ofSeconds(5);

  /** After this, requests wait for that, for at most {@link #PATIENCE}. */
  static final Duration STALE = Duration.ofSeconds(10);

  private static final Duration PATIENCE = Duration.ofSeconds(1);
  private static final int MAX_ADDRESSES = 8;
  private static final int MAX_NAMES = 1024;

  /** A name has one look-up at a time, and so one thread. */
  private static final Executor BLOCKING =
      Executors.newCachedThreadPool(new DefaultThreadFactory("eddy-origin-dns", true));

  private final Resolver resolver;
  private final LongSupplier clock;
  private final Recoveries recoveries;
  private final Map<String, Name> names = new LruMap<>(MAX_NAMES);

  /** The clock gives nanoseconds. */
  HostAddresses(Resolver resolver, LongSupplier clock, Recoveries recoveries) {
    this.resolver = resolver;
    this.clock = clock;
    this.recoveries = recoveries;
  }

  /** The last that worked comes first. They stay in use while the name does not resolve. */
  CompletableFuture<List<String>> of(String host) {
    return name(host).addresses();
  }

  /** As {@link #of}, after a new look-up. */
  CompletableFuture<List<String>> anew(String host) {
    return name(host).addresses(true);
  }

  void prefer(String host, String address) {
    name(host).prefer(address);
  }

  private synchronized Name name(String host) {
    return names.computeIfAbsent(host, Name::new);
  }

  /** IPv4 and IPv6 by turns, so that a family with no route costs one attempt (RFC 8305, 4). */
  static List<String> interleaved(List<String> addresses) {
    Map<Boolean, List<String>> families =
        addresses.stream()
            .distinct()
            .collect(
                Collectors.groupingBy(
                    address -> address.contains(":"), LinkedHashMap::new, Collectors.toList()));
    return IntStream.range(0, addresses.size())
        .boxed()
        .flatMap(i -> families.values().stream().flatMap(each -> each.stream().skip(i).limit(1)))
        .limit(MAX_ADDRESSES)
        .toList();
  }

  private final class Name {
    private final String host;
    private List<String> known = List.of();
    private long lookedUpAt;

    /** The look-up under way, which ends early with what is known if it is slow. */
    private @Nullable CompletableFuture<List<String>> pending;

    private boolean awaited;

    Name(String host) {
      this.host = host;
    }

    synchronized CompletableFuture<List<String>> addresses() {
      // A look-up that began before this request may fail for an outage that is over.
      return pending != null && known.isEmpty()
          ? pending.exceptionallyCompose(earlier -> addresses(true))
          : addresses(false);
    }

    synchronized CompletableFuture<List<String>> addresses(boolean doubted) {
      long age = clock.getAsLong() - lookedUpAt;
      boolean unsure = doubted || known.isEmpty();
      if (pending == null && (unsure || age > REFRESH.toNanos())) {
        CompletableFuture<List<String>> answer = new CompletableFuture<>();
        pending =
            known.isEmpty()
                ? answer
                : answer.completeOnTimeout(known, PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
        awaited = age > STALE.toNanos();
        BLOCKING.execute(() -> lookUp(answer));
      }
      return pending != null && (unsure || (awaited && !pending.isDone()))
          ? pending
          : CompletableFuture.completedFuture(known);
    }

    private void lookUp(CompletableFuture<List<String>> answer) {
      try {
        InetAddress[] found = resolver.lookUp(host);
        answer.complete(settle(Stream.of(found).map(InetAddress::getHostAddress).toList()));
      } catch (UnknownHostException e) {
        List<String> last = settle(List.of());
        if (last.isEmpty()) {
          answer.completeExceptionally(e);
        } else {
          recoveries.note(Recovery.NAME_UNRESOLVED, host + " does not resolve; keeping to " + last);
          answer.complete(last);
        }
      }
    }

    private synchronized List<String> settle(List<String> found) {
      pending = null;
      lookedUpAt = clock.getAsLong();
      if (!found.isEmpty()) {
        if (!known.isEmpty() && Collections.disjoint(known, found)) {
          recoveries.note(Recovery.ADDRESS_CHANGED, host + " has moved to " + found);
        }
        known =
            interleaved(
                Stream.concat(known.stream().filter(found::contains), found.stream()).toList());
      }
      return known;
    }

    synchronized void prefer(String address) {
      if (known.contains(address)) {
        known = interleaved(Stream.concat(Stream.of(address), known.stream()).toList());
      }
    }
  }
}
