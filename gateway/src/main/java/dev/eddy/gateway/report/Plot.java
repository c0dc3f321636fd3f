package dev.eddy.gateway.report;

import static dev.eddy.gateway.report.Text.format;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** An inline SVG figure whose axes start at zero. Points that are not finite are left out. */
public final class Plot {
  private static final int LEFT = 52;
  private static final int WIDTH = 410;
  private static final int BOTTOM = 216;
  private static final int HEIGHT = 204;
  private static final int COLOURS = 6;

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
    plot.drawLines();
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

  private void drawLines() {
    Axis horizontal = Axis.upTo(most(Point::x));
    List<String> labels = horizontal.labels();
    for (int i = 0; i < labels.size(); i++) {
      label(LEFT + (double) WIDTH * i / horizontal.steps(), BOTTOM + 18, "middle", labels.get(i));
    }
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
