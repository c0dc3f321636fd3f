package dev.eddy.gateway.delaylog;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;

/** A database of rows. Every call may block; one thread uses it at a time. */
interface DelayStore extends Closeable {
  /** Takes the rows of a scan. */
  interface Reader {
    void accept(DelayRow row) throws IOException;
  }

  /** Stores all of the rows or none, and removes the oldest that are over the store's limit. */
  void append(List<DelayRow> rows) throws IOException;

  /** Reads the rows that are there now, oldest first, in bounded memory. */
  void scan(Reader reader) throws IOException;
}
