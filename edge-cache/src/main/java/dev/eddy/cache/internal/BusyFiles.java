package dev.eddy.cache.internal;

import java.io.File;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Renames and deletes files that another program may have open. Windows refuses both while a web
 * server, a virus scanner or a backup reads the file, so there they are tried for a while. Blocks.
 */
public final class BusyFiles {
  private static final int ATTEMPTS = File.separatorChar == '\\' ? 100 : 1;
  private static final long PAUSE_MILLIS = 20;

  private BusyFiles() {}

  /** At once, so that a reader finds the old file or the new one. */
  public static void replace(Path target, Path draft) throws IOException {
    persist(ATTEMPTS, () -> Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE));
  }

  /** The file need not exist. */
  public static void delete(Path file) throws IOException {
    persist(ATTEMPTS, () -> Files.deleteIfExists(file));
  }

  interface Change {
    void make() throws IOException;
  }

  static void persist(int attempts, Change change) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        change.make();
        return;
      } catch (FileSystemException e) {
        // Java gives a sharing violation no class of its own.
        boolean busy =
            e instanceof AccessDeniedException || e.getClass() == FileSystemException.class;
        if (!busy || attempt == attempts) {
          throw e;
        }
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(PAUSE_MILLIS));
      }
    }
  }
}
