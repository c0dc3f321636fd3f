package dev.eddy.gateway.admin;

import dev.eddy.gateway.internal.history.Span;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.pins.Pin;
import dev.eddy.gateway.pins.PinStatus;
import dev.eddy.gateway.settings.Settings;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * What the admin port needs of its node. Any thread may call. A future fails with an {@link
 * IllegalArgumentException} when the caller's input is wrong, and then nothing has changed.
 */
public interface Managed {
  boolean isReady();

  CompletableFuture<NodeStatus> report();

  /** The samples after this time, in milliseconds since 1970. */
  CompletableFuture<List<History.Sample>> history(long since);

  /** The history that outlasts restarts. */
  default CompletableFuture<Span> timeline(SpanQuery query) {
    return CompletableFuture.failedFuture(
        new IllegalArgumentException("this node keeps no history"));
  }

  CompletableFuture<SiteTotals> site();

  CompletableFuture<Settings> settings();

  CompletableFuture<Tuned> tune(Map<String, String> values, boolean wholeSite);

  CompletableFuture<Purged> purge(String prefix);

  /** Obeys and passes on an order that an operator has signed. */
  default CompletableFuture<Passed> pass(byte[] order) {
    return CompletableFuture.failedFuture(
        new IllegalArgumentException("this node takes no signed orders"));
  }

  /** How many objects this node removed, and how many other members were told. */
  record Passed(int removed, int members) {}

  CompletableFuture<List<PinStatus>> pins();

  CompletableFuture<PinStatus> pin(Pin pin);

  CompletableFuture<PinStatus> unpin(String url);

  /** The settings after a change, and how many other members were told of it. */
  record Tuned(Settings settings, int members) {}

  /** How many objects this node removed, and how many other members were told. */
  record Purged(String prefix, int removed, int members) {}
}
