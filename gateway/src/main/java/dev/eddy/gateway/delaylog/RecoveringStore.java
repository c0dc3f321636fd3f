package dev.eddy.gateway.delaylog;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a log's troubles from stopping a node: a damaged file is set aside, and one on a full or
 * read-only disk is tried again with each batch. One thread at a time.
 */
final class RecoveringStore implements DelayStore {
  private static final Logger LOG = LoggerFactory.getLogger(RecoveringStore.class);

  interface Opener {
    DelayStore open() throws IOException;
  }

  private final Path file;
  private final Opener opener;
  private volatile @Nullable DelayStore store;

  /** Any other failure, such as a newer format, is the operator's to mend. */
  RecoveringStore(Path file, Opener opener) throws IOException {
    this.file = file;
    this.opener = opener;
    try {
      opened();
    } catch (LogFileException fault) {
      LOG.warn("Rows are dropped for now: {}", fault.getMessage());
    }
  }

  private DelayStore opened() throws IOException {
    if (store == null) {
      try {
        store = opener.open();
      } catch (LogFileException fault) {
        setAside(fault);
        store = opener.open();
      }
    }
    return store;
  }

  @Override
  public void append(List<DelayRow> rows) throws IOException {
    try {
      opened().append(rows);
    } catch (LogFileException fault) {
      setAside(fault);
      opened().append(rows);
    }
  }

  @Override
  public long resumptions() {
    DelayStore open = store;
    return open == null ? 0 : open.resumptions();
  }

  /** In place of any that was set aside before, so that they cannot fill the disk. */
  private void setAside(LogFileException fault) throws IOException {
    if (!fault.damaged) {
      throw fault;
    }
    try {
      close();
      for (String end : List.of("-wal", "-shm", "")) {
        Path aside = Path.of(file + ".damaged" + end);
        Files.deleteIfExists(aside);
        if (Files.exists(Path.of(file + end))) {
          Files.move(Path.of(file + end), aside);
        }
      }
    } catch (IOException e) {
      throw new LogFileException(String.valueOf(fault.getMessage()), false, e);
    }
    LOG.warn("The delay log was damaged. It is now {}.damaged, and a new one is begun", file);
  }

  @Override
  public void close() throws IOException {
    DelayStore last = store;
    store = null;
    if (last != null) {
      last.close();
    }
  }
}
