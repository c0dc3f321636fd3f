package dev.eddy.hls.packager;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.internal.BusyFiles;
import dev.eddy.hls.manifest.Manifest;
import dev.eddy.hls.manifest.Manifest.Entry;
import dev.eddy.hls.manifest.SigningKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** One folder of a package. Every file arrives by a rename, so no reader sees half of one. */
final class PackageFolder {
  static final String PLAYLIST = "index.m3u8";

  private final Path path;
  private final String label;
  private final PackagingRun run;
  private final Map<String, Entry> files = new HashMap<>();
  private long sequence;

  /** {@code below} is empty for the top folder, and otherwise ends in a slash. */
  PackageFolder(PackagingRun run, String below) throws IOException {
    this.run = run;
    this.path = Files.createDirectories(run.target().resolve(below));
    this.label = run.job().name() + "/" + below;
    this.sequence = run.before().sequence();
  }

  /** Moves a finished file in, and gives its length. */
  long add(String name, Path finished) throws IOException {
    if (run.job().key() != null) {
      files.put(name, Entry.of(finished));
    }
    long length = Files.size(finished);
    BusyFiles.replace(path.resolve(name), finished);
    return length;
  }

  void remove(String name) throws IOException {
    BusyFiles.delete(path.resolve(name));
    files.remove(name);
  }

  /** The manifest goes first, so that it vouches for all that a playlist names. */
  void publish(String tags) throws IOException {
    SigningKey key = run.job().key();
    byte[] playlist =
        ("#EXTM3U\n" + (key == null ? "" : Manifest.MARK + "\n") + tags).getBytes(UTF_8);
    Path draft = Files.write(run.work().resolve(PLAYLIST), playlist);
    if (key != null) {
      files.put(PLAYLIST, Entry.of(playlist));
      sequence = Math.max(sequence + 1, run.clock().millis());
      Path manifest = Files.write(run.work().resolve(Manifest.NAME), signed(key));
      BusyFiles.replace(path.resolve(Manifest.NAME), manifest);
    }
    BusyFiles.replace(path.resolve(PLAYLIST), draft);
  }

  private byte[] signed(SigningKey key) throws IOException {
    try {
      return new Manifest(label, sequence, files).sign(key);
    } catch (IllegalStateException e) {
      throw new IOException(e.getMessage() + "; split the input, or lower its bitrate", e);
    }
  }
}
