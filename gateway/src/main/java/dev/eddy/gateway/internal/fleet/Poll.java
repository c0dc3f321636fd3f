package dev.eddy.gateway.internal.fleet;

import dev.eddy.p2p.PeerId;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * What a census has brought.
 *
 * @param roster every member that this node has heard of, by name
 * @param answers of those that answered; empty for one whose answer is in another's sum
 */
public record Poll(List<Colleague> roster, Map<PeerId, JsonObject> answers) {
  public SortedMap<String, List<Colleague>> sites() {
    return roster.stream()
        .collect(Collectors.groupingBy(Colleague::site, TreeMap::new, Collectors.toList()));
  }

  public List<Colleague> absentFrom(String site) {
    return roster.stream()
        .filter(member -> member.site().equals(site) && !answers.containsKey(member.id()))
        .toList();
  }

  public static JsonArray json(List<Colleague> absent) {
    return new JsonArray(
        absent.stream().map(member -> member.json().put("why", member.absence())).toList());
  }

  /** A member's text may be anything, so a part of another shape counts as absent. */
  public static JsonObject object(JsonObject json, String name) {
    return json.getValue(name) instanceof JsonObject part ? part : new JsonObject();
  }

  public static String text(JsonObject json, String name) {
    return json.getValue(name) instanceof String text ? text : "";
  }

  public static long number(JsonObject json, String name) {
    return json.getValue(name) instanceof Number number
        ? Math.max(0, Math.min(1L << 48, number.longValue()))
        : 0;
  }
}
