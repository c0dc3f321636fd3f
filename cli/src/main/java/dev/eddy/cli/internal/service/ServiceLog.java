package dev.eddy.cli.internal.service;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;

/**
 * A service has no standard error, so its log goes to a file. At 10 MiB that becomes the one older
 * file. Thread-safe.
 */
public final class ServiceLog extends OutputStream {
  private static final long MAX_BYTES = 10 << 20;

  private final Path file;

  public ServiceLog(Path file) {
    this.file = file;
  }

  @Override
  public void write(int one) throws IOException {
    write(new byte[] {(byte) one}, 0, 1);
  }

  @Override
  public synchronized void write(byte[] bytes, int from, int count) throws IOException {
    if (Files.exists(file) && Files.size(file) > MAX_BYTES) {
      Files.move(
          file,
          file.resolveSibling(file.getFileName() + ".old"),
          StandardCopyOption.REPLACE_EXISTING);
    }
    Files.write(
        file,
        Arrays.copyOfRange(bytes, from, from + count),
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
  }
}
