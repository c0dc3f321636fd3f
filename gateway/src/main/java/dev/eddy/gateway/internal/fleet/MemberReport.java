package dev.eddy.gateway.internal.fleet;

import dev.eddy.gateway.internal.figures.Counts;
import io.vertx.core.json.JsonObject;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * What one member says of itself now.
 *
 * @param counts from its start
 * @param uplinkBitrate what it has lately taken from outside its site, in bits a second
 * @param advice the cure for each problem
 */
public record MemberReport(
    Counts counts, long uplinkBitrate, long recentStalls, Map<String, String> advice) {
  private static final int MAX_ADVICE = 8;

  public JsonObject json() {
    JsonObject cures = new JsonObject();
    advice.entrySet().stream()
        .limit(MAX_ADVICE)
        .forEach(one -> cures.put(one.getKey(), one.getValue()));
    return JsonObject.of(
        "counts",
        counts.json(),
        "uplinkBitrate",
        uplinkBitrate,
        "recentStalls",
        recentStalls,
        "advice",
        cures);
  }

  static MemberReport of(JsonObject json) {
    Map<String, String> advice = new LinkedHashMap<>();
    JsonObject cures = Poll.object(json, "advice");
    cures.fieldNames().stream()
        .limit(MAX_ADVICE)
        .forEach(problem -> advice.put(problem, Poll.text(cures, problem)));
    return new MemberReport(
        Counts.of(Poll.object(json, "counts")),
        Poll.number(json, "uplinkBitrate"),
        Poll.number(json, "recentStalls"),
        advice);
  }
}
