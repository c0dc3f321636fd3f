package dev.eddy.p2p;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/** Reads and writes the short text files that hold secrets. Blocks. */
final class KeyFile {
  private static final int MAX_BYTES = 4096;

  private KeyFile() {}

  /** The lines that are not blank, whichever editor or system they passed through. */
  static List<String> read(Path file, String what) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      String text = new String(in.readNBytes(MAX_BYTES), UTF_8).replace("\uFEFF", "");
      return text.lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
    } catch (IOException e) {
      throw new IOException("cannot read the " + what + " " + file + ": " + reason(e), e);
    }
  }

  /** The file appears whole or not at all, for its owner alone, and never over another. */
  static void writeNew(Path file, String what, String text) throws IOException {
    try {
      // A temporary file has mode 0600 from the start.
      Path draft = Files.createTempFile(file.toAbsolutePath().resolveSibling(""), ".key", ".tmp");
      try {
        Files.writeString(draft, text, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
        publish(draft, file);
      } finally {
        Files.deleteIfExists(draft);
      }
    } catch (IOException e) {
      throw new IOException("cannot write the " + what + " " + file + ": " + reason(e), e);
    }
  }

  private static void publish(Path draft, Path file) throws IOException {
    try {
      Files.createLink(file, draft);
    } catch (UnsupportedOperationException | FileSystemException e) {
      // For file systems with no hard links. This too refuses an existing file, but in two steps.
      Files.move(draft, file);
    }
  }

  private static String reason(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (e instanceof AccessDeniedException) {
      return "permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      return "the file already exists";
    } else if (e instanceof FileSystemException system && system.getReason() != null) {
      return system.getReason();
    }
    return String.valueOf(e.getMessage());
  }
}
