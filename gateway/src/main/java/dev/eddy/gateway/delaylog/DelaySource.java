package dev.eddy.gateway.delaylog;

import dev.eddy.gateway.settings.DelayLogTarget;
import java.io.IOException;
import java.nio.file.Path;

/** Rows to be read, from a log whose nodes may be running. */
public interface DelaySource {
  /** Takes the rows of a scan. */
  interface Reader {
    void accept(DelayRow row) throws IOException;
  }

  static DelaySource of(Path dataDir, Window window) {
    return reader -> {
      try (SqliteStore store = SqliteStore.forReading(dataDir)) {
        store.scan(window, reader);
      }
    };
  }

  static DelaySource of(DelayLogTarget.Postgres database, Window window) {
    return reader -> {
      try (FleetDatabase fleet = FleetDatabase.forReading(database)) {
        fleet.scan(window, reader);
      }
    };
  }

  /**
   * Reads the rows that are there now, oldest first, in bounded memory.
   *
   * @throws IOException with a one-line message that names the cause and the cure
   */
  void scan(Reader reader) throws IOException;
}
