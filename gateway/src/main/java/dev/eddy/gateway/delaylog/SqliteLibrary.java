package dev.eddy.gateway.delaylog;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.sqlite.SQLiteJDBCLoader;

/**
 * Loads SQLite's native library and deletes the unpacked copy at once. The driver would leave that
 * to the JVM's exit, which a killed process never reaches.
 */
final class SqliteLibrary {
  private static final String FOLDER = "org.sqlite.tmpdir";

  private static boolean loaded;

  private SqliteLibrary() {}

  static synchronized void load() throws IOException {
    if (loaded) {
      return;
    }
    String parent = System.getProperty(FOLDER, System.getProperty("java.io.tmpdir"));
    try {
      loadThrough(Files.createTempDirectory(Path.of(parent), "eddy-sqlite"));
      loaded = true;
    } catch (Exception | UnsatisfiedLinkError e) {
      throw new IOException(
          "cannot load SQLite through "
              + parent
              + ": set EDDY_JAVA_OPTS=-Djava.io.tmpdir=DIR to a writable folder that is not"
              + " mounted noexec, or use --delay-log off",
          e);
    } finally {
      System.setProperty(FOLDER, parent);
    }
  }

  private static void loadThrough(Path folder) throws Exception {
    // Windows cannot delete a loaded library; there it stays until the exit.
    folder.toFile().deleteOnExit();
    try {
      System.setProperty(FOLDER, folder.toString());
      SQLiteJDBCLoader.initialize();
    } finally {
      try (Stream<Path> files = Files.list(folder)) {
        files.forEach(file -> file.toFile().delete());
      }
      folder.toFile().delete();
    }
  }
}
