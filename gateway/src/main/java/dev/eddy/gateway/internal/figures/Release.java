package dev.eddy.gateway.internal.figures;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.Properties;

/** Which Eddy this is. */
public final class Release {
  /** As the build wrote it down. */
  public static final String VERSION = read();

  private Release() {}

  private static String read() {
    Properties build = new Properties();
    try (InputStream in = Release.class.getResourceAsStream("version.properties")) {
      build.load(Objects.requireNonNull(in));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return build.getProperty("version", "");
  }
}
