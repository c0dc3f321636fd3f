package dev.eddy.gateway.delivery.internal.request;

import dev.eddy.cache.Head;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * The parts in which one viewer's request may differ from another's, each as a digest. A guarded
 * copy carries its asker's, so any node can tell in which parts a later request differs.
 *
 * @param digests by the name of the part: {@code ?NAME} for a query parameter, {@code :NAME} for a
 *     header, {@link #PATH} and {@link #HOST}
 */
public record Imprint(Map<String, String> digests) {
  public static final String PATH = "path";
  public static final String HOST = "host";
  static final String FIELD = "Eddy-Asker";

  public Imprint {
    digests = Map.copyOf(digests);
  }

  /** Empty for a copy that was fetched with no credential. */
  public static Imprint of(Head stored) {
    Map<String, String> digests = new HashMap<>();
    for (String part : Objects.requireNonNullElse(stored.headers().get(FIELD), "").split(" ", -1)) {
      int equals = part.indexOf('=');
      if (equals > 0) {
        digests.put(part.substring(0, equals), part.substring(equals + 1));
      }
    }
    return new Imprint(digests);
  }

  String toField() {
    return new TreeMap<>(digests)
        .entrySet().stream()
            .map(part -> part.getKey() + "=" + part.getValue())
            .collect(Collectors.joining(" "));
  }

  /**
   * The names of the parts that only one of the two has, or that they have with different values.
   */
  public Set<String> differences(Imprint other) {
    Set<String> names = new HashSet<>(digests.keySet());
    names.addAll(other.digests.keySet());
    names.removeIf(name -> Objects.equals(digests.get(name), other.digests.get(name)));
    return names;
  }
}
