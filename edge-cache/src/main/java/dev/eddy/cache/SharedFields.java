package dev.eddy.cache;

import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * Lets records share their equal header fields, of which a cache of many objects has few kinds. A
 * field is forgotten when another takes its slot. Thread-safe.
 */
final class SharedFields {
  private static final int SLOTS = 1024;
  private static final AtomicReferenceArray<Headers.Field> RECENT =
      new AtomicReferenceArray<>(SLOTS);

  private SharedFields() {}

  /** An equal record. */
  static ObjectRecord of(ObjectRecord record) {
    Headers shared =
        new Headers(record.head().headers().fields().stream().map(SharedFields::of).toList());
    return new ObjectRecord(
        record.key(),
        record.head().withHeaders(shared),
        record.length(),
        record.blocks(),
        record.fetchedAt(),
        record.seal());
  }

  private static Headers.Field of(Headers.Field field) {
    int slot = Math.floorMod(field.hashCode(), SLOTS);
    Headers.Field known = RECENT.get(slot);
    if (!field.equals(known)) {
      known = new Headers.Field(field.name().intern(), field.value());
      RECENT.set(slot, known);
    }
    return known;
  }
}
