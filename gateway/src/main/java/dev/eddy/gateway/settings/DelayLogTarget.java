package dev.eddy.gateway.settings;

import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.postgresql.Driver;

/** Where the delay log is kept. */
public sealed interface DelayLogTarget {
  /** A target that needs no address. */
  enum Local implements DelayLogTarget {
    SQLITE,
    OFF
  }

  /**
   * A PostgreSQL database.
   *
   * @param url a secret, for the driver alone
   * @param hosts the only part of the URL that may be shown: a mistyped password can be in any
   *     other
   */
  record Postgres(String url, String hosts) implements DelayLogTarget {
    private static final Pattern URL =
        Pattern.compile("jdbc:postgresql://([\\w.:,\\[\\]-]+)/[^?@]*(\\?.*)?");

    /** The driver logs a URL that it cannot read. Held here, or the level would be forgotten. */
    private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

    static Postgres parse(String text) {
      DRIVER_LOG.setLevel(Level.OFF);
      Matcher parts = URL.matcher(text);
      if (!parts.matches() || Driver.parseURL(text, null) == null) {
        throw new IllegalArgumentException(
            "give sqlite, off or jdbc:postgresql://HOST:PORT/DATABASE?user=NAME&password=SECRET, with any signs in the password percent-encoded");
      }
      return new Postgres(text, parts.group(1));
    }

    @Override
    public String toString() {
      return "PostgreSQL at " + hosts;
    }
  }

  static DelayLogTarget parse(String text) {
    for (Local local : Local.values()) {
      if (local.name().equalsIgnoreCase(text)) {
        return local;
      }
    }
    return Postgres.parse(text);
  }
}
