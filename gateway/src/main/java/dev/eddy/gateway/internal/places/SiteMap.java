package dev.eddy.gateway.internal.places;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import dev.eddy.gateway.settings.Cidr;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.p2p.internal.Whereabouts;
import java.net.InetAddress;
import java.text.Normalizer;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The operator's table of which subnets are which site. No I/O. */
public record SiteMap(List<Row> rows) {
  /** Where an address in no row is. */
  public static final Whereabouts UNMAPPED =
      new Whereabouts("unmapped", Whereabouts.Spread.OFF, true, "");

  /**
   * The names of the three columns, in lower case and letters and digits alone. Microsoft eCDN's
   * are among them.
   */
  private static final List<Set<String>> TITLES =
      List.of(
          Set.of("site", "sites", "sitename", "groupid", "group"),
          Set.of("subnets", "subnet"),
          Set.of("sharing", "p2p"));

  private static final Pattern SPACE = Pattern.compile("[\\s\\h\\u200B]+");

  /** One subnet of the file. */
  public record Row(Cidr subnet, Whereabouts place, long line) {}

  /**
   * Reads the table, whichever separator it has.
   *
   * @param file its name, for messages
   * @throws SettingsException for a wrong row, with its line
   */
  public static SiteMap parse(String file, String text) {
    List<CsvRecord> records = List.of();
    int header = -1;
    for (char separator : ",;\t|".toCharArray()) {
      if (header < 0) {
        records = records(file, text, separator);
        header =
            records.stream().map(SiteMap::columnsIn).map(Objects::nonNull).toList().indexOf(true);
      }
    }
    if (header < 0) {
      throw new SettingsException(
          file + " has no row of titles: begin it with site,subnets,sharing");
    }
    List<Integer> columns = Objects.requireNonNull(columnsIn(records.get(header)));
    Map<Cidr, Row> rows = new LinkedHashMap<>();
    for (CsvRecord record : records.subList(header + 1, records.size())) {
      boolean isRemark =
          record.getField(0).stripLeading().startsWith("#") || columnsIn(record) != null;
      if (!isRemark
          && !record.getFields().stream().map(SiteMap::trimmed).allMatch(String::isEmpty)) {
        try {
          add(record, columns, records.get(header).getFieldCount(), rows);
        } catch (IllegalArgumentException e) {
          throw new SettingsException(
              file + ", line " + record.getStartingLineNumber() + ": " + e.getMessage());
        }
      }
    }
    if (rows.isEmpty()) {
      throw new SettingsException(file + " names no subnet: add a row such as lyon,10.1.0.0/16,on");
    }
    return new SiteMap(List.copyOf(rows.values()));
  }

  private static List<CsvRecord> records(String file, String text, char separator) {
    try {
      return CsvReader.builder().fieldSeparator(separator).ofCsvRecord(text).stream().toList();
    } catch (CsvParseException e) {
      throw new SettingsException(file + " is not CSV: " + e.getMessage());
    }
  }

  /** Where the three columns are; null if this is not the row of titles. */
  private static @Nullable List<Integer> columnsIn(CsvRecord record) {
    List<String> names =
        record.getFields().stream()
            .map(title -> title.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", ""))
            .toList();
    List<Integer> columns =
        TITLES.stream()
            .map(
                titles ->
                    names.stream()
                        .filter(titles::contains)
                        .findFirst()
                        .map(names::indexOf)
                        .orElse(-1))
            .toList();
    return columns.contains(-1) ? null : columns;
  }

  private static String trimmed(String cell) {
    return SPACE.matcher(cell).replaceAll(" ").strip().replaceFirst("^\"(.*)\"$", "$1").strip();
  }

  private static void add(CsvRecord record, List<Integer> columns, int width, Map<Cidr, Row> rows) {
    List<String> cells = record.getFields().stream().map(SiteMap::trimmed).toList();
    if (cells.stream().skip(width).anyMatch(cell -> !cell.isEmpty())) {
      throw new IllegalArgumentException(
          "the row has more cells than there are titles; part subnets by spaces, or put them in quotes");
    }
    List<String> own =
        columns.stream().map(column -> column < cells.size() ? cells.get(column) : "").toList();
    // Or "Lyon" and "LYON" would be two sites.
    String site = Normalizer.normalize(own.get(0), Normalizer.Form.NFC).toLowerCase(Locale.ROOT);
    if (site.isEmpty()
        || site.length() > 64
        || site.codePoints().anyMatch(Character::isISOControl)) {
      throw new IllegalArgumentException("give the site a name of up to 64 characters");
    }
    List<Cidr> subnets =
        Pattern.compile("[ ,;|]+")
            .splitAsStream(own.get(1).replaceAll(" ?/ ?", "/"))
            .filter(each -> !each.isEmpty())
            .map(SiteMap::subnet)
            .toList();
    if (subnets.isEmpty()) {
      throw new IllegalArgumentException("the row has no subnet; give one such as 10.1.0.0/16");
    }
    Whereabouts place = placeOf(site, own.get(2));
    for (Cidr subnet : subnets) {
      Row earlier =
          rows.putIfAbsent(subnet, new Row(subnet, place, record.getStartingLineNumber()));
      if (earlier != null && !earlier.place.equals(place)) {
        throw new IllegalArgumentException(
            subnet
                + " is also in line "
                + earlier.line
                + ", with another site or sharing; keep one");
      }
    }
  }

  private static Cidr subnet(String text) {
    try {
      return Cidr.parse(text).first();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("'" + text + "' is not a subnet; " + e.getMessage(), e);
    }
  }

  private static Whereabouts placeOf(String site, String sharing) {
    return switch (sharing.toLowerCase(Locale.ROOT).replaceFirst("^p2p[- ]", "")) {
      case "on", "yes", "true" -> new Whereabouts(site, Whereabouts.Spread.INSIDE, true, "");
      case "near" -> new Whereabouts(site, Whereabouts.Spread.NEAR, true, "");
      case "consume", "leech" -> new Whereabouts(site, Whereabouts.Spread.INSIDE, false, "");
      case "off", "no", "false" -> new Whereabouts(site, Whereabouts.Spread.OFF, true, "");
      default ->
          throw new IllegalArgumentException(
              "the sharing is '" + sharing + "'; give on, near, consume or off");
    };
  }

  /**
   * The longest prefix wins, and of two alike the one that shares less. Null if no row has any of
   * them.
   */
  public @Nullable Row find(List<InetAddress> addresses) {
    return rows.stream()
        .filter(row -> addresses.stream().anyMatch(row.subnet::contains))
        .max(
            Comparator.<Row>comparingInt(row -> row.subnet.prefix())
                .thenComparing(row -> row.place.sharing()))
        .orElse(null);
  }
}
