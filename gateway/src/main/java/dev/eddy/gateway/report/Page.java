package dev.eddy.gateway.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Objects;

/**
 * A report, written once and read as text for a terminal or as one HTML page that loads nothing.
 * Every string given to it stays text in both. Plots are on the page alone.
 */
public final class Page {
  private static final String SHELL =
      """
      <!doctype html>
      <html lang="en"><head><meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
      <title>%1$s</title><style>%2$s</style></head>
      <body><main><h1>%1$s</h1>
      %3$s</main></body></html>
      """;

  private final String title;
  private final StringBuilder text = new StringBuilder();
  private final StringBuilder html = new StringBuilder();

  public Page(String title) {
    this.title = title;
    text.append(Text.plain(title)).append('\n');
  }

  public Page heading(String words) {
    String line = Text.plain(words);
    return add(line + "\n" + "-".repeat(line.length()) + "\n", "<h2>" + Text.html(words) + "</h2>");
  }

  public Page paragraph(String words) {
    return add(wrapped(words), "<p>" + Text.html(words) + "</p>");
  }

  /** A paragraph that stands out: the answer that the reader came for. */
  public Page finding(String words) {
    return add(wrapped(words), "<p class='finding'>" + Text.html(words) + "</p>");
  }

  public Page table(Table table) {
    return add(table.text(), table.html());
  }

  /** Side by side, where there is room. */
  public Page plots(Plot... plots) {
    html.append("<div class='plots'>");
    for (Plot plot : plots) {
      html.append(plot.html());
    }
    html.append("</div>\n");
    return this;
  }

  public String text() {
    return text.toString();
  }

  public String html() {
    try (InputStream style = Objects.requireNonNull(Page.class.getResourceAsStream("page.css"))) {
      return SHELL.formatted(Text.html(title), new String(style.readAllBytes(), UTF_8), html);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Page add(String asText, String asHtml) {
    text.append('\n').append(asText);
    html.append(asHtml).append('\n');
    return this;
  }

  private static String wrapped(String words) {
    return Text.plain(words).replaceAll("(.{1,100})(?: |$)", "$1\n");
  }
}
