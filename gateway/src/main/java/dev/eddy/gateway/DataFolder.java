package dev.eddy.gateway;

import dev.eddy.cache.internal.BusyFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A node's hold on its data folder: one node at a time, and only a format that it knows. */
record DataFolder(Path path, FileChannel lock) implements AutoCloseable {
  private static final int VERSION = 1;
  private static final Pattern FORMAT = Pattern.compile("eddy-data (\\d{1,9})\\s*");

  /** Closing any channel to a file drops the process's lock on it, so no second one is opened. */
  private static final Set<Path> HELD = ConcurrentHashMap.newKeySet();

  static DataFolder open(Path folder) throws StartException {
    try {
      Path path =
          Files.isDirectory(folder)
              ? folder.toRealPath()
              : Files.createDirectories(folder).toRealPath();
      boolean marked = checkFormat(path);
      DataFolder held = lock(path);
      try {
        if (!marked) {
          Path draft = Files.writeString(path.resolve("format.new"), "eddy-data " + VERSION + "\n");
          BusyFiles.replace(path.resolve("format"), draft);
        }
      } catch (IOException e) {
        held.close();
        throw e;
      }
      return held;
    } catch (IOException e) {
      throw unwritable(folder, e);
    }
  }

  /** Whether the folder says that it has this format. A newer one is refused untouched. */
  private static boolean checkFormat(Path folder) throws IOException, StartException {
    Path file = folder.resolve("format");
    Matcher format =
        FORMAT.matcher(
            Files.exists(file) ? Files.readString(file, StandardCharsets.ISO_8859_1) : "");
    if (format.matches() && Integer.parseInt(format.group(1)) > VERSION) {
      throw new StartException(
          "the data folder %s has format version %s, and this Eddy reads up to %d; upgrade Eddy or give another --data-dir"
              .formatted(folder, format.group(1), VERSION));
    }
    return format.matches();
  }

  private static DataFolder lock(Path path) throws IOException, StartException {
    if (HELD.add(path)) {
      FileChannel file = null;
      try {
        // A folder that has become read-only is still served from, under a lock that lets no writer
        // in.
        Path name = path.resolve("lock");
        boolean readOnly = Files.exists(name) && !Files.isWritable(name);
        file =
            readOnly
                ? FileChannel.open(name)
                : FileChannel.open(name, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (file.tryLock(0, Long.MAX_VALUE, readOnly) != null) {
          DataFolder held = new DataFolder(path, file);
          file = null;
          return held;
        }
        HELD.remove(path);
      } catch (IOException e) {
        HELD.remove(path);
        throw e;
      } finally {
        if (file != null) {
          file.close();
        }
      }
    }
    throw new StartException(
        "the data folder "
            + path
            + " is in use by another node; stop that one or give another --data-dir");
  }

  static StartException unwritable(Path folder, IOException e) {
    String reason = e instanceof FileSystemException system ? system.getReason() : e.getMessage();
    if (e instanceof AccessDeniedException) {
      reason = "permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      reason = "a file is in the way";
    } else if (e instanceof NoSuchFileException) {
      reason = "no folder can be made there";
    }
    return new StartException(
        "cannot write to the data folder " + folder + " (" + reason + "); give another --data-dir",
        e);
  }

  @Override
  public void close() throws IOException {
    lock.close();
    HELD.remove(path);
  }
}
