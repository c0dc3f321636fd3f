package dev.eddy.cache;

import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One version of an object in the cache. Compared by identity: a validation makes a new one. */
public final class Stored {
  private final ObjectRecord record;
  private final Freshness freshness;
  private final AtomicBoolean used = new AtomicBoolean();

  private volatile @Nullable CheckedFile file;

  public Stored(ObjectRecord record, Freshness freshness) {
    this.record = SharedFields.of(record);
    this.freshness = freshness;
  }

  public ObjectRecord record() {
    return record;
  }

  public ObjectKey key() {
    return record.key();
  }

  /** The key less its variant. */
  ObjectKey baseKey() {
    return key().withVariant(Headers.NONE);
  }

  public Head head() {
    return record.head();
  }

  public Freshness freshness() {
    return freshness;
  }

  /** Its file, if this process has read that and found it sound. */
  public @Nullable CheckedFile file() {
    return file;
  }

  void checked(CheckedFile sound) {
    file = sound;
  }

  void markUsed() {
    if (!used.get()) {
      used.set(true);
    }
  }

  /** Whether it was used since the last call. */
  boolean takeUsed() {
    return used.getAndSet(false);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other;
  }

  /** The same in every run, since what the memory tier evicts depends on it. */
  @Override
  public int hashCode() {
    return 31 * key().url().hashCode() + Long.hashCode(freshness.validatedAt());
  }
}
