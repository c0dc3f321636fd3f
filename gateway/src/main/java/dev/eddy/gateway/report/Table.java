package dev.eddy.gateway.report;

import java.util.ArrayList;
import java.util.List;

/** Rows of text under headings. The first column names the row; the others align to the right. */
public final class Table {
  private final List<List<String>> rows = new ArrayList<>();

  public Table(String... headings) {
    rows.add(List.of(headings).stream().map(Text::plain).toList());
  }

  public Table row(String... cells) {
    if (cells.length != rows.get(0).size()) {
      throw new IllegalArgumentException("a row needs one cell for each heading");
    }
    rows.add(List.of(cells).stream().map(Text::plain).toList());
    return this;
  }

  String text() {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], row.get(i).length());
      }
    }
    StringBuilder out = new StringBuilder();
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) {
        String gap = " ".repeat(widths[i] - row.get(i).length());
        out.append("  ").append(i == 0 ? row.get(i) + gap : gap + row.get(i));
      }
      out.append('\n');
    }
    return out.toString();
  }

  String html() {
    StringBuilder out = new StringBuilder("<div class='scroll' tabindex='0'><table>");
    for (int i = 0; i < rows.size(); i++) {
      String cell = i == 0 ? "<th scope='col'>%s</th>" : "<td>%s</td>";
      out.append("<tr>");
      rows.get(i).forEach(text -> out.append(Text.format(cell, Text.html(text))));
      out.append("</tr>\n");
    }
    return out.append("</table></div>").toString();
  }
}
