package dev.eddy.cli.internal.log;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** A line for each event. Messages quote peers and origins, who must not be able to forge one. */
final class TextLines extends LayoutBase<ILoggingEvent> {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd'T'HH:mm:ss.SSSXXX", Locale.ROOT);

  @Override
  public String doLayout(ILoggingEvent event) {
    String line =
        String.format(
            "%s %-5s %s%n",
            TIME.format(event.getInstant().atZone(ZoneId.systemDefault())),
            event.getLevel(),
            String.valueOf(event.getFormattedMessage()).replaceAll("\\p{Cc}", "?"));
    return event.getThrowableProxy() == null
        ? line
        : line
            + ThrowableProxyUtil.asString(event.getThrowableProxy()).stripTrailing()
            + System.lineSeparator();
  }
}
