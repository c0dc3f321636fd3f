package dev.eddy.gateway.internal.places;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.SwarmKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The files of {@code --swarm-key}. Calls block. */
public final class SwarmKeys {
  private SwarmKeys() {}

  /**
   * In order; none without the flag. A file that is absent holds no key just now, but one must be
   * there.
   */
  public static List<SwarmKey> read(Settings settings) throws IOException {
    List<Path> files = settings.texts(Flags.SWARM_KEY).stream().map(Path::of).toList();
    List<Path> present = files.stream().filter(file -> !Files.notExists(file)).toList();
    List<SwarmKey> keys = new ArrayList<>();
    for (Path file : present.isEmpty() ? files : present) {
      keys.add(SwarmKey.read(file));
    }
    return keys.stream().distinct().toList();
  }
}
