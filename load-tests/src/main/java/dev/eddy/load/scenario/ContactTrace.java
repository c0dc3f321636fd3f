package dev.eddy.load.scenario;

import dev.eddy.gateway.settings.Place;
import dev.eddy.load.scenario.Scenario.Contact;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Reads contacts from CSV with the columns {@code start,end,a,b}, in any order and among others.
 * Times are seconds, counted from the earliest. Nodes are numbered as their names first appear,
 * unless every name is a number.
 */
final class ContactTrace {
  private static final List<String> COLUMNS = List.of("start", "end", "a", "b");

  private record Row(double start, double end, String a, String b) {}

  private ContactTrace() {}

  static List<Contact> parse(String file, String text) {
    List<String> lines = text.lines().toList();
    List<String> head = cells(lines.isEmpty() ? "" : lines.get(0).toLowerCase(Locale.ROOT));
    if (!head.containsAll(COLUMNS)) {
      throw new Place(file, 1).wrong("the first line must name the columns start,end,a,b");
    }
    List<Row> rows = new ArrayList<>();
    for (int i = 1; i < lines.size(); i++) {
      if (!lines.get(i).isBlank()) {
        rows.add(row(new Place(file, i + 1), head, cells(lines.get(i))));
      }
    }
    double zero =
        rows.stream()
            .mapToDouble(Row::start)
            .min()
            .orElseThrow(() -> new Place(file, 1).wrong("there are no contacts: add a line"));
    boolean numbered = rows.stream().allMatch(row -> isNumber(row.a()) && isNumber(row.b()));
    Map<String, Integer> numbers = new HashMap<>();
    List<Contact> contacts = new ArrayList<>();
    for (Row row : rows) {
      for (String name : List.of(row.a(), row.b())) {
        numbers.putIfAbsent(name, numbered ? Integer.parseInt(name) : numbers.size());
      }
      contacts.add(
          new Contact(
              seconds(row.start() - zero),
              seconds(row.end() - zero),
              numbers.getOrDefault(row.a(), 0),
              numbers.getOrDefault(row.b(), 0)));
    }
    return List.copyOf(contacts);
  }

  private static Row row(Place place, List<String> head, List<String> cells) {
    if (cells.size() != head.size()) {
      throw place.wrong("give " + head.size() + " values, as the first line does");
    }
    List<String> values = COLUMNS.stream().map(name -> cells.get(head.indexOf(name))).toList();
    if (!values.stream().limit(2).allMatch(time -> time.matches("[0-9]{1,11}(\\.[0-9]+)?"))) {
      throw place.wrong("give start and end in seconds, such as 12.5");
    }
    double start = Double.parseDouble(values.get(0));
    double end = Double.parseDouble(values.get(1));
    if (end < start) {
      throw place.wrong("this contact ends before it starts");
    }
    if (values.contains("") || values.get(2).equals(values.get(3))) {
      throw place.wrong("a and b must name two different nodes");
    }
    return new Row(start, end, values.get(2), values.get(3));
  }

  private static boolean isNumber(String name) {
    return name.matches("0|[1-9][0-9]{0,4}");
  }

  private static Duration seconds(double seconds) {
    return Duration.ofMillis(Math.round(seconds * 1_000));
  }

  private static List<String> cells(String line) {
    return Arrays.stream(line.split("[,;\t]", -1)).map(c -> c.replace("\"", "").strip()).toList();
  }
}
