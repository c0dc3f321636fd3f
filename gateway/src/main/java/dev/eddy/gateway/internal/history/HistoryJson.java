package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.fleet.Poll;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;

/** A span of history for the API. Its figures have the names and meanings of the status's. */
public final class HistoryJson {
  private HistoryJson() {}

  public static JsonObject of(Chapter chapter) {
    Span span = chapter.span();
    return new JsonObject()
        .put("name", chapter.name())
        .put("from", span.from())
        .put("to", span.to())
        .put("stepMs", span.step())
        .put("total", Figures.json(span.total(), Figures.OVER_TIME).mergeIn(figures(span.total())))
        .put(
            "steps",
            new JsonArray(span.steps().keySet().stream().map(at -> step(span, at)).toList()))
        .put("changes", new JsonArray(span.marks().stream().map(Span.Mark::json).toList()))
        .put(
            "gaps",
            new JsonArray(
                span.gaps().stream()
                    .map(gap -> JsonObject.of("from", gap.from(), "to", gap.to()))
                    .toList()))
        .put("missing", Poll.json(chapter.absent()));
  }

  private static JsonObject step(Span span, long at) {
    return figures(span.steps().getOrDefault(at, Counts.NONE))
        .put("at", at)
        .put("viewers", span.perSecond(at, Counts.VIEWER_SECONDS))
        .put("watchedBitrate", watchedBitrate(span, at))
        .put("originBitrate", 8 * span.perSecond(at, Figures.FROM_ORIGIN.key()));
  }

  static double watchedBitrate(Span span, long at) {
    return 8
        * (span.perSecond(at, Figures.DELIVERED.key())
            + span.perSecond(at, Figures.BETWEEN_PAGES.key()));
  }

  private static JsonObject figures(Counts counts) {
    double bitrate = 1000 * counts.mean("kbit");
    return new JsonObject()
        .put("watchedBytes", counts.watched())
        .put("originBytes", counts.get(Figures.FROM_ORIGIN))
        .put("savings", counts.watched() == 0 ? null : counts.savings())
        .put("viewerSeconds", counts.get(Counts.VIEWER_SECONDS))
        .put("stalls", counts.get(Figures.STALLS))
        .put("bitrate", Double.isNaN(bitrate) ? null : bitrate);
  }
}
