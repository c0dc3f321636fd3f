package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.gateway.internal.figures.Amounts;
import dev.eddy.gateway.internal.fleet.Colleague;
import dev.eddy.gateway.internal.fleet.Poll;
import dev.eddy.gateway.report.Page;
import dev.eddy.gateway.report.Table;
import dev.eddy.gateway.report.Text;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.Order;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A rehearsal as it stands, site by site, the worst first. It does no I/O. */
public final class RehearsalReport {
  private static final int MAX_NAMED = 20;

  private final Order.Rehearsal order;
  private final List<SiteOutcome> sites;
  private final Instant now;

  private RehearsalReport(Order.Rehearsal order, List<SiteOutcome> sites, Instant now) {
    this.order = order;
    this.sites = sites;
    this.now = now;
  }

  static RehearsalReport of(Order.Rehearsal order, Poll poll, Instant now) {
    List<SiteOutcome> sites = new ArrayList<>();
    poll.sites()
        .forEach(
            (site, members) -> {
              Map<Colleague, Account> accounts = new LinkedHashMap<>();
              for (Colleague member : members) {
                Optional.ofNullable(poll.answers().get(member.id()))
                    .ifPresent(answer -> accounts.put(member, Account.of(answer)));
              }
              if (order.includes(site) && !now.isBefore(order.start())) {
                sites.add(
                    new SiteOutcome(site, accounts, poll.absentFrom(site), order.url().isEmpty()));
              }
            });
    sites.sort(Comparator.comparing(site -> site.finding().verdict()));
    return new RehearsalReport(order, sites, now);
  }

  /** The order alone. The query of its URL may hold a token, and is left out. */
  public static JsonObject json(Order.Rehearsal order, Instant now) {
    return new JsonObject()
        .put("id", order.id())
        .put("url", Urls.withoutQuery(order.url()))
        .put("bitrate", order.bitrate())
        .put("chosenSites", new JsonArray(order.sites()))
        .put("start", order.start().toEpochMilli())
        .put("durationSeconds", order.duration().toSeconds())
        .put("state", state(order, now))
        .put(
            "elapsedSeconds",
            Math.min(
                order.duration().toSeconds(), Duration.between(order.start(), now).toSeconds()));
  }

  private static String state(Order.Rehearsal order, Instant now) {
    return order.cancelled()
        ? "cancelled"
        : now.isBefore(order.start())
            ? "waiting"
            : now.isBefore(order.end()) ? "running" : "finished";
  }

  public JsonObject json() {
    return json(order, now)
        .put("sites", new JsonArray(sites.stream().map(RehearsalReport::row).toList()));
  }

  private static JsonObject row(SiteOutcome site) {
    SiteOutcome.Finding finding = site.finding();
    JsonArray troubled = new JsonArray();
    site.troubles().forEach((member, why) -> troubled.add(member.json().put("why", why)));
    return new JsonObject()
        .put("name", site.name())
        .put("verdict", finding.verdict().name().toLowerCase(Locale.ROOT))
        .put("cause", finding.cause())
        .put("cure", finding.cure())
        .put("members", site.accounts().size() + site.absent().size())
        .put("played", site.played())
        .put("bitrate", site.most(Playing::bitrate))
        .put("uplinkBytes", site.uplinkBytes())
        .put("uplinkBitrate", Math.round(site.uplinkBitrate()))
        .put("copies", site.copies())
        .put("stalls", site.sum(Playing::stalls))
        .put("stalledSeconds", site.sum(Playing::stalledMillis) / 1000.0)
        .put("gaveWaySeconds", site.gaveWayMillis() / 1000)
        .put("troubled", troubled)
        .put("missing", Poll.json(site.absent()));
  }

  public Page page(ZoneId zone) {
    Page page =
        new Page("Eddy: rehearsal " + order.id())
            .paragraph(
                (order.url().isEmpty()
                        ? "A made-up stream of " + Amounts.rate((double) order.bitrate())
                        : Urls.withoutQuery(order.url()))
                    + ", for "
                    + order.duration().toSeconds()
                    + " s from "
                    + DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss z", Locale.UK)
                        .format(order.start().atZone(zone))
                    + ". State: "
                    + state(order, now)
                    + ".");
    if (sites.isEmpty()) {
      return page;
    }
    Table table =
        new Table(
            "Site",
            "Verdict",
            "Members played",
            "Uplink carried",
            "Uplink rate",
            "Copies",
            "Stalls");
    sites.forEach(
        site ->
            table.row(
                site.name(),
                site.finding().verdict().words,
                site.played() + " of " + (site.accounts().size() + site.absent().size()),
                Amounts.size(site.uplinkBytes()),
                Amounts.rate(site.uplinkBitrate()),
                Amounts.number(site.copies()),
                Text.count(site.sum(Playing::stalls))));
    page.finding(summary()).table(table);
    sites.forEach(site -> section(page, site));
    return page;
  }

  private String summary() {
    Map<SiteOutcome.Verdict, String> names =
        sites.stream()
            .collect(
                Collectors.groupingBy(
                    site -> site.finding().verdict(),
                    TreeMap::new,
                    Collectors.mapping(SiteOutcome::name, Collectors.joining(", "))));
    return names.keySet().equals(Set.of(SiteOutcome.Verdict.HOLDS))
        ? order.cancelled() || now.isBefore(order.end())
            ? "Every site has held so far, but the rehearsal has not run its course."
            : "Every site would hold."
        : names.entrySet().stream()
            .filter(each -> each.getKey() != SiteOutcome.Verdict.HOLDS)
            .map(
                each ->
                    (each.getKey() == SiteOutcome.Verdict.FAILS
                            ? "Would not hold: "
                            : "Not tried: ")
                        + each.getValue()
                        + ".")
            .collect(Collectors.joining(" "));
  }

  private static void section(Page page, SiteOutcome site) {
    SiteOutcome.Finding finding = site.finding();
    Map<Colleague, String> members = new LinkedHashMap<>(site.troubles());
    site.absent().forEach(member -> members.put(member, "not reached: " + member.absence()));
    List<String> notes =
        Stream.of(
                finding.cause(),
                finding.cure().isEmpty() ? "" : "Cure: " + finding.cure().replace('`', '\''),
                site.gaveWayMillis() == 0
                    ? ""
                    : "It gave way to real viewers for " + site.gaveWayMillis() / 1000 + " s.",
                site.accounts().values().stream()
                    .map(Account::standIn)
                    .filter(name -> !name.isEmpty())
                    .findFirst()
                    .map(name -> "The made-up stream came from " + name + ".")
                    .orElse(""))
            .filter(note -> !note.isEmpty())
            .toList();
    if (!notes.isEmpty() || !members.isEmpty()) {
      page.heading("Site " + site.name() + ": " + finding.verdict().words);
      notes.forEach(page::paragraph);
    }
    if (!members.isEmpty()) {
      Table table = new Table("Member", "What happened");
      members.entrySet().stream()
          .limit(MAX_NAMED)
          .forEach(member -> table.row(member.getKey().label(), member.getValue()));
      page.table(
          members.size() > MAX_NAMED
              ? table.row("and " + (members.size() - MAX_NAMED) + " more", "")
              : table);
    }
  }
}
