package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.figures.Counts;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The history on disk: a file for each day, and a line of JSON for each minute or mark. It blocks.
 */
record HistoryFiles(Path folder) {
  static final int DAYS = 35;
  private static final int VERSION = 1;
  private static final long MAX_DAY_BYTES = 16L << 20;

  /** Holds the minute under way while a node runs, so that a later run knows of a crash. */
  private static final String UNFINISHED = "unfinished";

  /** Where the node was: a laptop moves between sites, and a large site has groups. */
  record Where(String site, String group) {}

  /** Hears the lines. Those of earlier releases say nothing of where they were written. */
  interface Reader {
    /** The node's own minute, or the sum of the others of its group. */
    void counts(long at, Where where, boolean own, Counts counts);

    void mark(Where where, Span.Mark mark);
  }

  void append(long at, Where where, String kind, JsonObject entry) throws IOException {
    Path file = Files.createDirectories(folder).resolve(nameOf(at));
    if (!Files.exists(file)) {
      removeBefore(nameOf(at - Duration.ofDays(DAYS).toMillis()));
    } else if (Files.size(file) > MAX_DAY_BYTES) {
      throw new IOException(file + " is over " + (MAX_DAY_BYTES >> 20) + " MiB");
    }
    // The line break comes first, so that a line cut short by a crash spoils no other.
    Files.writeString(
        file,
        "\n"
            + JsonObject.of(
                "version",
                VERSION,
                "at",
                at,
                "site",
                where.site,
                "group",
                where.group,
                kind,
                entry),
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
  }

  /** Notes the minute under way, or with null that none is. */
  void noteUnfinished(@Nullable Long minute) throws IOException {
    if (minute == null) {
      Files.deleteIfExists(folder.resolve(UNFINISHED));
    } else {
      Files.writeString(
          Files.createDirectories(folder).resolve(UNFINISHED), VERSION + " " + minute);
    }
  }

  /** The minute that an earlier run never wrote, if there is one. */
  OptionalLong unfinished() throws IOException {
    Path file = folder.resolve(UNFINISHED);
    String text = Files.exists(file) ? Files.readString(file, StandardCharsets.ISO_8859_1) : "";
    return text.matches(VERSION + " \\d{1,15}")
        ? OptionalLong.of(Long.parseLong(text.substring(text.indexOf(' ') + 1)))
        : OptionalLong.empty();
  }

  /** The lines of the days that these times are in, and of those between. */
  void read(long from, long to, Where otherwise, Reader reader) throws IOException {
    for (Path file : days()) {
      String name = file.getFileName().toString();
      if (name.compareTo(nameOf(from)) >= 0 && name.compareTo(nameOf(to)) <= 0) {
        new String(Files.readAllBytes(file), StandardCharsets.UTF_8)
            .lines()
            .forEach(line -> read(line, otherwise, reader));
      }
    }
  }

  private static void read(String line, Where otherwise, Reader reader) {
    try {
      JsonObject entry = line.isEmpty() ? new JsonObject() : new JsonObject(line);
      if (entry.getInteger("version", 0) != VERSION) {
        return;
      }
      long at = entry.getLong("at");
      Where where =
          new Where(entry.getString("site", otherwise.site), entry.getString("group", ""));
      boolean own = entry.containsKey("node");
      if (entry.getValue(own ? "node" : "others") instanceof JsonObject counts) {
        reader.counts(at, where, own, Counts.of(counts).withSources());
      } else if (entry.getValue("mark") instanceof JsonObject mark) {
        reader.mark(
            where, new Span.Mark(at, mark.getString("setting", ""), mark.getString("value", "")));
      }
    } catch (RuntimeException damaged) {
      // That minute shows as a gap.
    }
  }

  private void removeBefore(String name) throws IOException {
    for (Path file : days()) {
      if (file.getFileName().toString().compareTo(name) < 0) {
        Files.delete(file);
      }
    }
  }

  private List<Path> days() throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .filter(file -> file.getFileName().toString().matches("[0-9-]{10}\\.jsonl"))
          .sorted()
          .toList();
    }
  }

  private static String nameOf(long at) {
    return LocalDate.ofInstant(Instant.ofEpochMilli(at), ZoneOffset.UTC) + ".jsonl";
  }
}
