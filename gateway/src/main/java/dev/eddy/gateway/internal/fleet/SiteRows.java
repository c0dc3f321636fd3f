package dev.eddy.gateway.internal.fleet;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The answer of {@code /api/sites}, from a poll of members' reports. It does no I/O. */
final class SiteRows {
  /** Stalls that viewers have now; then what can be cured; then the least saved. */
  private static final Comparator<JsonObject> WORST_FIRST =
      Comparator.<JsonObject>comparingLong(row -> -row.getLong("recentStalls"))
          .thenComparing(row -> row.getJsonArray("advice").isEmpty())
          .thenComparingDouble(
              row ->
                  row.getJsonObject("bytes").getLong("delivered") > 0
                      ? row.getDouble("savings")
                      : 2)
          .thenComparing(row -> row.getString("name"));

  private SiteRows() {}

  static JsonArray of(Poll poll) {
    return new JsonArray(
        poll.sites().entrySet().stream()
            .map(site -> row(site.getKey(), site.getValue(), poll))
            .sorted(WORST_FIRST)
            .toList());
  }

  private static JsonObject row(String name, List<Colleague> members, Poll poll) {
    List<MemberReport> reports = new ArrayList<>();
    List<JsonObject> nodes = new ArrayList<>();
    Map<String, Object> versions = new TreeMap<>();
    for (Colleague member : members) {
      JsonObject answer = poll.answers().get(member.id());
      MemberReport report = MemberReport.of(answer == null ? new JsonObject() : answer);
      reports.add(report);
      nodes.add(node(member, report, answer != null));
      versions.merge(member.version(), 1, (one, more) -> (int) one + (int) more);
    }
    List<Colleague> absent = poll.absentFrom(name);
    return JsonObject.of(
            "name",
            name,
            "members",
            members.size(),
            "reporting",
            members.size() - absent.size(),
            "versions",
            new JsonObject(versions))
        .mergeIn(
            Figures.json(
                reports.stream().map(MemberReport::counts).reduce(Counts.NONE, Counts::plus),
                Figures.SUMMED))
        .put("uplinkBitrate", reports.stream().mapToLong(MemberReport::uplinkBitrate).sum())
        .put("recentStalls", reports.stream().mapToLong(MemberReport::recentStalls).sum())
        .put("advice", advice(reports))
        .put("missing", Poll.json(absent))
        .put("nodes", new JsonArray(nodes.stream().sorted(WORST_FIRST).toList()));
  }

  private static JsonObject node(Colleague member, MemberReport report, boolean answered) {
    Counts counts = report.counts();
    return member
        .json()
        .put("role", member.role().name().toLowerCase(Locale.ROOT))
        .put("reporting", answered)
        .put(Figures.VIEWERS.path(), counts.get(Figures.VIEWERS))
        .put(
            "bytes",
            JsonObject.of(
                "delivered",
                counts.get(Figures.DELIVERED),
                "fromOrigin",
                counts.get(Figures.FROM_ORIGIN)))
        .put("savings", counts.savings())
        .put("uplinkBitrate", report.uplinkBitrate())
        .put(Figures.STALLS.path(), counts.get(Figures.STALLS))
        .put("recentStalls", report.recentStalls())
        .put("advice", advice(List.of(report)));
  }

  /** Each problem once, with how many members have it; the commonest first. */
  private static JsonArray advice(List<MemberReport> reports) {
    Map<String, JsonObject> problems = new TreeMap<>();
    reports.forEach(
        report ->
            report
                .advice()
                .forEach(
                    (problem, cure) -> {
                      JsonObject one =
                          problems.computeIfAbsent(
                              problem,
                              absent ->
                                  JsonObject.of("problem", problem, "cure", cure, "members", 0));
                      one.put("members", one.getInteger("members") + 1);
                    }));
    return new JsonArray(
        problems.values().stream()
            .sorted(Comparator.comparingInt(one -> -one.getInteger("members")))
            .toList());
  }
}
