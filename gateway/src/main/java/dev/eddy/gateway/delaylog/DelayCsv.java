package dev.eddy.gateway.delaylog;

import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.regex.Pattern;

/** Writes the delay log as CSV, quoted as RFC 4180 says, with a line feed after each row. */
public final class DelayCsv {
  private static final String HEADER =
      "block,size,session,local_peer,remote_peer,source,requested_at,sent_at,received_at,"
          + "request_delay_ms,send_delay_ms,duplicate";
  private static final DateTimeFormatter MICROSECONDS =
      new DateTimeFormatterBuilder().appendInstant(6).toFormatter(Locale.ROOT);
  private static final Pattern FORMULA = Pattern.compile("\\s*[=+@-]|[\\t\\r\\n]");

  /** With the semicolon and the tab, at which spreadsheets in some languages split. */
  private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;\\t\\r\\n]");

  private DelayCsv() {}

  /** Writes all the rows that the log in this folder holds now. */
  public static void export(Path dataDir, Writer out) throws IOException {
    export(DelaySource.of(dataDir, Window.ALL), out);
  }

  /** Writes nothing, not even the header, if the log cannot be opened. */
  public static void export(DelaySource source, Writer out) throws IOException {
    StringBuilder pending = new StringBuilder(HEADER + "\n");
    source.scan(
        row -> {
          out.append(pending.append(line(row)).append('\n'));
          pending.setLength(0);
        });
    out.append(pending).flush();
  }

  private static String line(DelayRow row) {
    String remotePeer = row.remotePeer();
    Long sentAt = row.sentAt();
    return String.join(
        ",",
        text(row.block()),
        Integer.toString(row.size()),
        text(row.session()),
        text(row.localPeer()),
        remotePeer == null ? "" : text(remotePeer),
        remotePeer == null ? "origin" : "swarm",
        time(row.requestedAt()),
        sentAt == null ? "" : time(sentAt),
        time(row.receivedAt()),
        sentAt == null ? "" : millis(sentAt - row.requestedAt()),
        sentAt == null ? "" : millis(row.receivedAt() - sentAt),
        Boolean.toString(row.duplicate()));
  }

  /** A field that a spreadsheet shows as text, and never runs as a formula. */
  static String text(String value) {
    String inert = FORMULA.matcher(value).lookingAt() ? "'" + value : value;
    return NEEDS_QUOTES.matcher(inert).find() ? '"' + inert.replace("\"", "\"\"") + '"' : inert;
  }

  private static String time(long micros) {
    return MICROSECONDS.format(Instant.EPOCH.plus(micros, ChronoUnit.MICROS));
  }

  private static String millis(long micros) {
    return BigDecimal.valueOf(micros, 3).toPlainString();
  }
}
