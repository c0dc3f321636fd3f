package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.figures.Amounts;
import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.gateway.internal.figures.ReasonWords;
import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.gateway.report.Page;
import dev.eddy.gateway.report.Plot;
import dev.eddy.gateway.report.Table;
import dev.eddy.gateway.report.Text;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleFunction;
import java.util.function.LongToDoubleFunction;

/** History for people, in the dashboard's units and words. */
public final class HistoryReport {
  private static final int MAX_NAMED = 10;

  /**
   * How the reader wants it.
   *
   * @param pricePerTerabyte 0 leaves money out. A terabyte is 10^12 bytes.
   * @param currency empty if it was not given
   */
  public record Style(ZoneId zone, double pricePerTerabyte, String currency) {}

  private final Style style;
  private final Page page;

  private HistoryReport(String subject, Span span, Style style) {
    this.style = style;
    this.page =
        new Page("Eddy: " + subject)
            .paragraph("From " + time(span.from()) + " to " + time(span.to()) + ".");
  }

  public static Page of(String subject, Chapter chapter, Style style) {
    HistoryReport report = new HistoryReport(subject, chapter.span(), style);
    report.summary(chapter, List.of());
    report.details(chapter.span());
    return report.page;
  }

  /** The sum of the sites, and a section for each. There is at least one. */
  public static Page ofSites(List<Chapter> sites, Style style) {
    Span all = sum(sites);
    HistoryReport report = new HistoryReport("all sites", all, style);
    report.summary(new Chapter("", all, List.of()), List.of());
    Table table =
        new Table(
            "Site",
            "Viewers got",
            "Origin sent",
            "Saved",
            "Hours watched",
            "Stalls",
            "Members missing");
    for (Chapter site : sites) {
      Counts total = site.span().total();
      table.row(
          site.name(),
          Amounts.size(total.get(Figures.DELIVERED)),
          Amounts.size(total.get(Figures.FROM_ORIGIN)),
          total.get(Figures.DELIVERED) == 0 ? "-" : Amounts.percent(total.savings()),
          hours(total),
          Text.count(total.get(Figures.STALLS)),
          Text.count(site.absent().size()));
    }
    report.page.table(table);
    for (Chapter site : sites) {
      report.page.heading("Site " + site.name());
      report.summary(site, all.gaps());
      report.reasons(site.span().total());
    }
    return report.page;
  }

  public static Span sum(List<Chapter> sites) {
    Span first = sites.get(0).span();
    Span all = new Span(first.from(), first.to(), first.step(), new TreeMap<>(), new ArrayList<>());
    sites.forEach(site -> site.span().steps().forEach(all::add));
    return all;
  }

  /** {@code told} are the gaps that the reader knows of already. */
  private void summary(Chapter chapter, List<Span.Gap> told) {
    Span span = chapter.span();
    Counts total = span.total();
    if (isIdle(total)) {
      page.finding("Nothing was watched in this time.");
    } else {
      findings(total);
      page.plots(
          plot(
              span,
              "Mbit/s",
              line(span, "to viewers", at -> HistoryJson.watchedBitrate(span, at) / 1e6),
              line(
                  span,
                  "from the origin",
                  at -> 8e-6 * span.perSecond(at, Figures.FROM_ORIGIN.key()))),
          plot(
              span,
              "Viewers",
              line(span, "viewers", at -> span.perSecond(at, Counts.VIEWER_SECONDS))));
    }
    if (!told.containsAll(span.gaps())) {
      page.paragraph(
          "There is a gap in the record, as Eddy was not running or ended abruptly: "
              + list(
                  span.gaps().stream()
                      .map(gap -> time(gap.from()) + " to " + time(gap.to()))
                      .toList())
              + ".");
    }
    if (!chapter.absent().isEmpty()) {
      page.paragraph(
          "These members count only as far as they had reported: "
              + list(
                  chapter.absent().stream()
                      .map(member -> member.label() + ", as " + member.absence())
                      .toList())
              + ".");
    }
  }

  private static boolean isIdle(Counts total) {
    return total.watched()
            + total.get(Figures.FROM_ORIGIN)
            + total.pages().total(PageFigures.Group.BYTES)
        == 0;
  }

  private void findings(Counts total) {
    long delivered = total.get(Figures.DELIVERED);
    long origin = total.get(Figures.FROM_ORIGIN);
    PageFigures pages = total.pages();
    long loaded = pages.total(PageFigures.Group.BYTES);
    long shared = pages.get(PageFigures.Count.FROM_PEERS);
    page.finding(
        "Viewers got %s%s, and the origin sent %s: %s saved."
            .formatted(
                Amounts.size(delivered),
                loaded > 0 ? " from nodes" : "",
                Amounts.size(origin),
                Amounts.percent(total.savings())));
    if (loaded > 0) {
      page.finding(
          "Pages loaded %s, of which other pages sent %s: %s of the pages’ bytes saved."
              .formatted(
                  Amounts.size(loaded), Amounts.size(shared), Amounts.percent(pages.savings())));
    }
    if (style.pricePerTerabyte > 0) {
      long saved = delivered - origin + shared;
      page.finding(
          "Money saved: %s were not sent, and at %s a terabyte that is %s."
              .formatted(
                  Amounts.size(saved),
                  money(style.pricePerTerabyte),
                  money(saved / 1e12 * style.pricePerTerabyte)));
    }
  }

  private void details(Span span) {
    Counts total = span.total();
    if (!isIdle(total)) {
      page.heading("What viewers got")
          .table(
              new Table("Figure", "Value")
                  .row("Hours watched", hours(total))
                  .row("Mean bitrate", known(total.mean("kbit"), kbit -> Amounts.rate(1000 * kbit)))
                  .row("Stalls", Text.count(total.get(Figures.STALLS)))
                  .row(
                      "Mean start-up",
                      known(total.mean("startUpMs"), ms -> Amounts.number(ms) + " ms"))
                  .row(
                      "Mean distance behind live",
                      known(total.mean("behindLiveMs"), ms -> Amounts.number(ms / 1000) + " s")))
          .paragraph(
              "Players with CMCD or the browser script report these figures. For others they are estimated from requests.")
          .heading("Where their bytes came from")
          .table(
              new Table("Source", "Bytes")
                  .row("Cache", Amounts.size(total.get(Figures.BY_CACHE)))
                  .row("Swarm", Amounts.size(total.get(Figures.BY_SWARM)))
                  .row("Origin", Amounts.size(total.get(Figures.BY_ORIGIN))))
          .heading("Why the origin was used");
      reasons(total);
      page.paragraph("Fallbacks to the origin: " + Text.count(total.get(Figures.FALLBACKS)) + ".");
    }
    if (!span.marks().isEmpty()) {
      Table table = new Table("Time", "Setting", "Value");
      span.marks().forEach(mark -> table.row(time(mark.at()), mark.setting(), mark.value()));
      page.heading("Changes of settings").table(table);
    }
  }

  private void reasons(Counts total) {
    Table reasons = new Table("Reason", "Fetches");
    total.fetches().entrySet().stream()
        .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
        .forEach(
            reason ->
                reasons.row(
                    ReasonWords.of(reason.getKey()).words(), Text.count(reason.getValue())));
    if (!total.fetches().isEmpty()) {
      page.table(reasons);
    }
  }

  private static String hours(Counts total) {
    return Amounts.number(total.get(Counts.VIEWER_SECONDS) / 3600.0);
  }

  private static String known(double mean, DoubleFunction<String> form) {
    return Double.isNaN(mean) ? "-" : form.apply(mean);
  }

  private static String list(List<String> all) {
    return String.join("; ", all.subList(0, Math.min(MAX_NAMED, all.size())))
        + (all.size() > MAX_NAMED ? "; and " + (all.size() - MAX_NAMED) + " more" : "");
  }

  private String money(double amount) {
    return String.format(Locale.ROOT, "%,.2f %s", amount, style.currency).strip();
  }

  private Plot plot(Span span, String title, Plot.Series... lines) {
    return Plot.overTime(
        title,
        Instant.ofEpochMilli(span.from()).atZone(style.zone),
        Duration.ofMillis(span.to() - span.from()),
        List.of(lines));
  }

  private static Plot.Series line(Span span, String name, LongToDoubleFunction figure) {
    List<Plot.Point> points = new ArrayList<>();
    for (long at = span.from(); at < span.to(); at += span.step()) {
      points.add(new Plot.Point((at - span.from()) / 1000.0, figure.applyAsDouble(at)));
    }
    return new Plot.Series(name, points);
  }

  private String time(long at) {
    return DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm z", Locale.UK)
        .format(Instant.ofEpochMilli(at).atZone(style.zone));
  }
}
