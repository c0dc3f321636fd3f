package dev.eddy.cache;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An object's file as it was when this process held its bytes against their CIDs. While it is
 * unchanged and in use, it is sent without being hashed again. Thread-safe.
 */
public final class CheckedFile {
  /** After so long unused it may have left the page cache, and is read and checked afresh. */
  private static final long WARM = Duration.ofMinutes(1).toNanos();

  private final Path path;
  private final BasicFileAttributes checked;
  private final byte firstByte;
  private volatile long usedAt = System.nanoTime();

  CheckedFile(Path path, BasicFileAttributes beforeTheCheck, byte firstByte) {
    this.path = path;
    this.checked = beforeTheCheck;
    this.firstByte = firstByte;
  }

  public byte firstByte() {
    return firstByte;
  }

  /**
   * Null if the file has been touched, or has gone cold. A warm file is in the kernel's memory, so
   * an event loop may open it. The caller closes the channel.
   */
  public @Nullable FileChannel open() {
    long now = System.nanoTime();
    try {
      if (now - usedAt > WARM
          || !isUnchanged(Files.readAttributes(path, BasicFileAttributes.class))) {
        return null;
      }
      usedAt = now;
      return FileChannel.open(path);
    } catch (IOException evictedOrDamaged) {
      return null;
    }
  }

  private boolean isUnchanged(BasicFileAttributes now) {
    return now.size() == checked.size()
        && now.lastModifiedTime().equals(checked.lastModifiedTime())
        && Objects.equals(now.fileKey(), checked.fileKey());
  }
}
