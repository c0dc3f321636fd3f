package dev.eddy.gateway.admin.internal;

import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.history.Chapter;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.internal.rehearsal.RehearsalReport;
import dev.eddy.gateway.internal.rehearsal.RehearsalRequest;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A node as one member of a fleet. Any thread may call. A future fails with an {@link
 * IllegalArgumentException} when the caller's input is wrong.
 */
public interface Overseen {
  CompletableFuture<JsonArray> sites();

  /** This node first. */
  CompletableFuture<List<Colleague>> roster();

  /** One for the node or its site, or one for each site. */
  CompletableFuture<List<Chapter>> chapters(SpanQuery query);

  /** What orders have made of the site's settings, by name. A reset is an empty value. */
  CompletableFuture<Map<String, String>> siteSettings();

  /** The advice comes back if its problem is seen again. */
  void dismiss(String problem);

  CompletableFuture<JsonArray> rehearsals();

  CompletableFuture<JsonObject> rehearse(RehearsalRequest request);

  /** With no ID, of the rehearsal that is on or next, or else of the last. */
  CompletableFuture<RehearsalReport> rehearsal(@Nullable String id);

  CompletableFuture<JsonObject> cancelRehearsal(@Nullable String id);
}
