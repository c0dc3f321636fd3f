package dev.eddy.gateway;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Walks the heap from one object, as far as Eddy's own classes and collections lead. */
final class Reachable {
  private Reachable() {}

  static Set<String> strings(Object root) throws IllegalAccessException {
    Set<String> found = new HashSet<>();
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Object> open = new ArrayList<>(List.of(root));
    while (!open.isEmpty()) {
      Object next = open.remove(open.size() - 1);
      if (next == null || !seen.add(next)) {
        continue;
      }
      if (next instanceof String text) {
        found.add(text);
      } else if (next instanceof byte[] bytes) {
        found.add(new String(bytes, ISO_8859_1));
      } else if (next instanceof com.github.benmanes.caffeine.cache.Cache<?, ?> cache) {
        open.add(cache.asMap());
      } else if (next instanceof Map<?, ?> map) {
        open.addAll(map.keySet());
        open.addAll(map.values());
      } else if (next instanceof Collection<?> all) {
        open.addAll(all);
      } else if (next.getClass().getName().startsWith("dev.eddy.")
          && !next.getClass().getName().contains("VirtualNode")) {
        for (Field field : next.getClass().getDeclaredFields()) {
          if (!Modifier.isStatic(field.getModifiers()) && field.trySetAccessible()) {
            open.add(field.get(next));
          }
        }
      }
    }
    return found;
  }
}
