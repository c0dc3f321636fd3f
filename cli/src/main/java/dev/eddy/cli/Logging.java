package dev.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.settings.LogFormat;
import dev.eddy.gateway.settings.LogLevel;
import io.vertx.core.json.JsonObject;
import java.util.Locale;
import org.slf4j.LoggerFactory;

/** Applies {@code --log-level} and {@code --log-format} to what {@code LogSetup} set up. */
final class Logging {
  private Logging() {}

  /** Libraries never go below warnings: their debugging lines hold headers, and so secrets. */
  static void apply(LogLevel level, LogFormat format) {
    Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
    root.setLevel(level == LogLevel.ERROR ? Level.ERROR : Level.WARN);
    root.getLoggerContext().getLogger("dev.eddy").setLevel(Level.valueOf(level.name()));
    if (format == LogFormat.JSON
        && root.getAppender("stderr") instanceof OutputStreamAppender<ILoggingEvent> stderr) {
      LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
      encoder.setCharset(UTF_8);
      encoder.setLayout(new JsonLines());
      stderr.setEncoder(encoder);
    }
  }

  private static final class JsonLines extends LayoutBase<ILoggingEvent> {
    @Override
    public String doLayout(ILoggingEvent event) {
      JsonObject line =
          new JsonObject()
              .put("time", event.getInstant().toString())
              .put("level", event.getLevel().toString().toLowerCase(Locale.ROOT))
              .put("logger", event.getLoggerName())
              .put("message", event.getFormattedMessage());
      if (event.getThrowableProxy() != null) {
        line.put("error", ThrowableProxyUtil.asString(event.getThrowableProxy()));
      }
      return Terminal.json(line.encode()) + "\n";
    }
  }
}
