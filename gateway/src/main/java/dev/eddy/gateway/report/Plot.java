package dev.eddy.gateway.report;

import static dev.eddy.gateway.report.Text.format;

import java.time.Duration;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/** An inline SVG figure whose axes start at zero. Points that are not finite are left out. */
public final class Plot {
  private static final int LEFT = 52;
  private static final int WIDTH = 410;
  private static final int BOTTOM = 216;
  private static final int HEIGHT = 204;
  private static final int COLOURS = 6;
  private static final int TIME_STEPS = 4;

  /** A place on a plot. In a bar plot, x is the index of the bar's group. */
  public record Point(double x, double y) {}

  /** The points of one colour. */
  public record Series(String name, List<Point> points) {
    public Series {
      points = points.stream().filter(p -> Double.isFinite(p.x) && Double.isFinite(p.y)).toList();
    }
  }

  private final String title;
  private final List<Series> series;
  private final Axis vertical;
  private final StringBuilder svg = new StringBuilder();

  private Plot(String title, String xLabel, List<Series> series) {
    this.title = title;
    this.series = series;
    vertical = Axis.upTo(most(Point::y));
    List<String> labels = vertical.labels();
    for (int i = 0; i < labels.size(); i++) {
      double y = y(i * vertical.step());
      svg.append(format("<path class='grid' d='M%d %.1fh%d'/>", LEFT, y, WIDTH));
      label(LEFT - 6, y + 4, "end", labels.get(i));
    }
    label(LEFT + WIDTH / 2.0, BOTTOM + 38, "middle", xLabel);
  }

  /** A line for each series; with {@link Distribution#cumulative}, a CDF. The title names y. */
  public static Plot lines(String title, String xLabel, List<Series> series) {
    Plot plot = new Plot(title, xLabel, series);
    Axis horizontal = Axis.upTo(plot.most(Point::x));
    List<String> labels = horizontal.labels();
    for (int i = 0; i < labels.size(); i++) {
      plot.label(
          LEFT + (double) WIDTH * i / horizontal.steps(), BOTTOM + 18, "middle", labels.get(i));
    }
    plot.drawLines(horizontal);
    return plot;
  }

  /** Lines against dates and times. A point's x is in seconds from the start. */
  public static Plot overTime(
      String title, ZonedDateTime start, Duration length, List<Series> series) {
    Plot plot = new Plot(title, "", series);
    for (int i = 0; i <= TIME_STEPS; i++) {
      ZonedDateTime time = start.plus(length.multipliedBy(i).dividedBy(TIME_STEPS));
      double x = LEFT + (double) WIDTH * i / TIME_STEPS;
      String anchor = i == TIME_STEPS ? "end" : "middle";
      plot.label(
          x, BOTTOM + 18, anchor, DateTimeFormatter.ofPattern("d MMM", Locale.UK).format(time));
      plot.label(
          x, BOTTOM + 34, anchor, DateTimeFormatter.ofPattern("HH:mm", Locale.UK).format(time));
    }
    plot.drawLines(new Axis(Math.max(1, length.toSeconds()), 1));
    return plot;
  }

  /** A bar for each series in each group; with ranges as groups, a histogram. */
  public static Plot bars(String title, String xLabel, List<String> groups, List<Series> series) {
    Plot plot = new Plot(title, xLabel, series);
    plot.drawBars(groups);
    return plot;
  }

  String html() {
    StringBuilder legend = new StringBuilder();
    for (int i = 0; series.size() > 1 && i < series.size(); i++) {
      legend.append(
          format("<span><i class='c%d'></i>%s</span>", i % COLOURS, Text.html(series.get(i).name)));
    }
    return format(
        "<figure><figcaption><b>%1$s</b>%2$s</figcaption><svg viewBox='0 0 480 262' role='img' aria-label='%1$s'>%3$s</svg></figure>",
        Text.html(title), legend, svg);
  }

  private void drawLines(Axis horizontal) {
    for (int i = 0; i < series.size(); i++) {
      svg.append(format("<polyline class='c%d' points='", i % COLOURS));
      List<Point> points = series.get(i).points;
      for (Point point : points) {
        // A line needs two points; the same one twice is drawn as a dot.
        String place = format("%.1f,%.1f ", LEFT + WIDTH * horizontal.share(point.x), y(point.y));
        svg.append(place.repeat(points.size() == 1 ? 2 : 1));
      }
      svg.append("'/>");
    }
  }

  private void drawBars(List<String> groups) {
    double slot = (double) WIDTH / groups.size();
    double bar = 0.76 * slot / series.size();
    for (int i = 0; i < groups.size(); i++) {
      label(LEFT + slot * (i + 0.5), BOTTOM + 18, "middle", groups.get(i));
    }
    for (int i = 0; i < series.size(); i++) {
      for (Point point : series.get(i).points) {
        svg.append(
            format(
                "<rect class='c%d' x='%.1f' y='%.1f' width='%.1f' height='%.1f'><title>%s: %s</title></rect>",
                i % COLOURS,
                LEFT + slot * (point.x + 0.12) + bar * i,
                y(point.y),
                bar,
                BOTTOM - y(point.y),
                Text.html(series.get(i).name),
                Text.number(point.y)));
      }
    }
  }

  private void label(double x, double y, String anchor, String text) {
    svg.append(
        format(
            "<text x='%.1f' y='%.1f' text-anchor='%s'>%s</text>", x, y, anchor, Text.html(text)));
  }

  private double y(double value) {
    return BOTTOM - HEIGHT * vertical.share(value);
  }

  private double most(ToDoubleFunction<Point> part) {
    return series.stream().flatMap(each -> each.points.stream()).mapToDouble(part).max().orElse(0);
  }
}
