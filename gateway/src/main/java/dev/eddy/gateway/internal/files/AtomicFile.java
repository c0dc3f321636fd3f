package dev.eddy.gateway.internal.files;

import dev.eddy.cache.internal.BusyFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Replaces a text file whole, or not at all. */
public final class AtomicFile {
  private AtomicFile() {}

  /** Blocks until the text is on the disk. */
  public static void write(Path file, String text) throws IOException {
    Path draft = file.resolveSibling(file.getFileName() + ".new");
    Files.writeString(
        draft,
        text,
        StandardOpenOption.CREATE,
        StandardOpenOption.TRUNCATE_EXISTING,
        StandardOpenOption.SYNC);
    BusyFiles.replace(file, draft);
  }
}
