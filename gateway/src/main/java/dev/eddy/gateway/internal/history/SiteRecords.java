package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.fleet.Poll;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What some members have recorded of each site in one span. It does no I/O.
 *
 * <p>There are two accounts of a step, and neither can be too high. One is the sum of the members'
 * own minutes, which lacks those who are away now. The other is the sum that a member was told at
 * the time, which lacks those who were away then, or stopped before they were asked. The higher is
 * taken.
 */
final class SiteRecords implements HistoryFiles.Reader {
  private static final int MAX_SITES = 4096;
  private static final int MAX_GROUPS = 256;

  private record Site(Span own, Map<String, Span> told) {}

  private final long from;
  private final long to;
  private final @Nullable String only;
  private final Map<String, Site> sites = new TreeMap<>();

  /** Of {@code only} that site, or with null of all. */
  SiteRecords(long from, long to, @Nullable String only) {
    this.from = from;
    this.to = to;
    this.only = only;
  }

  Span empty() {
    return Span.empty(from, to);
  }

  private Site site(String name) {
    boolean kept =
        (only == null || only.equals(name))
            && (sites.size() < MAX_SITES || sites.containsKey(name));
    Function<String, Site> fresh = absent -> new Site(empty(), new TreeMap<>());
    return kept ? sites.computeIfAbsent(name, fresh) : fresh.apply(name);
  }

  @Override
  public void counts(long at, HistoryFiles.Where where, boolean own, Counts counts) {
    Site site = site(where.site());
    site.told.computeIfAbsent(where.group(), absent -> empty()).add(at, counts);
    if (own) {
      site.own.add(at, counts);
    }
  }

  /** Each member marks a change that was made for the whole site. */
  @Override
  public void mark(HistoryFiles.Where where, Span.Mark mark) {
    Span own = site(where.site()).own;
    Predicate<Span.Mark> same =
        other ->
            other.setting().equals(mark.setting())
                && other.value().equals(mark.value())
                && other.at() / Span.MINUTE == mark.at() / Span.MINUTE;
    own.marks().removeIf(same.and(other -> other.at() > mark.at()));
    if (own.marks().stream().noneMatch(same)) {
      own.add(mark);
    }
  }

  JsonObject json() {
    JsonObject all = new JsonObject();
    sites.forEach(
        (name, site) -> {
          JsonObject told = new JsonObject();
          site.told.forEach((group, span) -> told.put(group, steps(span)));
          JsonArray marks = new JsonArray(site.own.marks().stream().map(Span.Mark::json).toList());
          all.put(name, JsonObject.of("own", steps(site.own), "told", told, "marks", marks));
        });
    return all;
  }

  private static JsonObject steps(Span span) {
    JsonObject steps = new JsonObject();
    span.steps().forEach((at, counts) -> steps.put(at.toString(), counts.json()));
    return steps;
  }

  /** Takes in what {@link #json} gave at other members. */
  SiteRecords add(JsonObject others) {
    for (String name : others.fieldNames()) {
      JsonObject theirs = Poll.object(others, name);
      Site site = site(name);
      spanOf(Poll.object(theirs, "own")).steps().forEach(site.own::add);
      JsonObject told = Poll.object(theirs, "told");
      for (String group : told.fieldNames()) {
        if (site.told.size() < MAX_GROUPS) {
          raise(
              site.told.computeIfAbsent(group, absent -> empty()),
              spanOf(Poll.object(told, group)));
        }
      }
      for (Object each :
          theirs.getValue("marks") instanceof JsonArray marks ? marks : new JsonArray()) {
        if (each instanceof JsonObject mark) {
          mark(
              new HistoryFiles.Where(name, ""),
              new Span.Mark(
                  Poll.number(mark, "at"), Poll.text(mark, "setting"), Poll.text(mark, "value")));
        }
      }
    }
    return this;
  }

  private Span spanOf(JsonObject steps) {
    Span span = empty();
    steps.fieldNames().stream()
        .filter(at -> at.matches("\\d{1,15}"))
        .forEach(at -> span.add(Long.parseLong(at), Counts.of(Poll.object(steps, at))));
    return span;
  }

  private static void raise(Span span, Span to) {
    Comparator<Counts> amount =
        Comparator.comparingLong(SiteRecords::amount)
            .thenComparing(counts -> new TreeMap<>(counts.values()).toString());
    to.steps()
        .forEach((at, counts) -> span.steps().merge(at, counts, BinaryOperator.maxBy(amount)));
  }

  Set<String> names() {
    return sites.keySet();
  }

  Span of(String name) {
    Site site = site(name);
    Span span = empty();
    site.told.values().forEach(group -> group.steps().forEach(span::add));
    site.own.steps().forEach((at, own) -> span.steps().merge(at, own, SiteRecords::higher));
    site.own.marks().stream().sorted(Comparator.comparingLong(Span.Mark::at)).forEach(span::add);
    return span;
  }

  /** A member that crashed knows of its lost minute, and those who were told a sum do not. */
  private static Counts higher(Counts told, Counts own) {
    return amount(own) >= amount(told)
        ? own
        : told.plus(new Counts(Map.of(Span.LOST, own.get(Span.LOST))));
  }

  private static long amount(Counts counts) {
    return counts.watched() + counts.get(Figures.FROM_ORIGIN);
  }
}
