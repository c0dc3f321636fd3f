package dev.eddy.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CacheTest {
  private static final int MIB = 1 << 20;
  private static final int SIZE = 300_000;

  @TempDir Path folder;

  private static Stored put(Cache cache, String name, int seed) {
    Content content = Content.copyOf(Bytes.random(seed, SIZE));
    Head head = new Head(200, Headers.of("ETag", "\"" + seed + "\""));
    ObjectRecord record =
        new ObjectRecord(ObjectKey.of(name), head, SIZE, content.cids(), Instant.EPOCH, null);
    Stored stored = new Stored(record, Freshness.of(head.headers(), seed, 60_000));
    cache.put(stored, content);
    content.release();
    return stored;
  }

  private static byte[] read(Cache cache, String name) {
    Stored stored = cache.find(ObjectKey.of(name), Headers.NONE);
    Content content = stored == null ? null : cache.load(stored).join();
    if (content == null) {
      return null;
    }
    byte[] bytes = content.prefix(Integer.MAX_VALUE);
    content.release();
    return bytes;
  }

  private List<Path> files(String under) throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve(under))) {
      return files.filter(Files::isRegularFile).toList();
    }
  }

  @Test
  void afterAnOrderlyStopObjectsAreFoundBeforeTheFolderIsRead() throws IOException {
    try (Cache cache = Cache.open(0, folder, 64L * MIB)) {
      List.of("early", "late", "purged").forEach(name -> put(cache, name, 1));
      for (int i = 0; i < Cache.READ_AT_ONCE; i++) {
        Content content = Content.copyOf(new byte[1]);
        ObjectRecord record =
            new ObjectRecord(
                ObjectKey.of("small" + i),
                new Head(200, Headers.NONE),
                1,
                content.cids(),
                Instant.EPOCH,
                null);
        cache.put(new Stored(record, Freshness.of(Headers.NONE, 0, 60_000)), content);
        content.release();
      }
    }
    CompletableFuture<Void> start = new CompletableFuture<>();
    try (Cache cache = Cache.openLazily(0, folder, 64L * MIB, start)) {
      cache.removeIf(stored -> stored.key().url().equals("purged"));
      byte[] early = read(cache, "early");
      byte[] purged = read(cache, "purged");
      start.complete(null);
      cache.recovered().join();
      assertThat(early)
          .isEqualTo(Bytes.random(1, SIZE))
          .isEqualTo(read(cache, "early"))
          .isEqualTo(read(cache, "late"));
      assertThat(purged).isNull();
    }
    assertThat(files("blocks")).hasSize(Cache.READ_AT_ONCE + 2);
  }

  @Test
  void aLargeFolderIsReadLaterAndWhatChangedMeanwhileStaysChanged() throws IOException {
    try (Cache cache = Cache.open(0, folder, 64L * MIB)) {
      List.of("kept", "replaced", "same", "purged").forEach(name -> put(cache, name, 1));
    }
    for (int i = 0; i < Cache.READ_AT_ONCE; i++) {
      Files.createFile(folder.resolve("records/other" + i));
    }
    CompletableFuture<Void> start = new CompletableFuture<>();
    try (Cache cache = Cache.openLazily(0, folder, 64L * MIB, start)) {
      byte[] early = read(cache, "kept");
      put(cache, "replaced", 2);
      put(cache, "same", 1);
      cache.removeIf(stored -> stored.key().url().equals("purged"));
      start.complete(null);
      cache.recovered().join();
      assertThat(early).isNull();
      assertThat(read(cache, "kept")).isEqualTo(Bytes.random(1, SIZE));
      assertThat(read(cache, "replaced")).isEqualTo(Bytes.random(2, SIZE));
      assertThat(read(cache, "purged")).isNull();
    }
    try (Cache cache = Cache.open(0, folder, 64L * MIB)) {
      assertThat(read(cache, "same")).isEqualTo(Bytes.random(1, SIZE));
      assertThat(files("blocks")).hasSize(3);
    }
  }

  @ParameterizedTest(name = "memory {0}, disk {1}")
  @CsvSource({"8000000, 0", "0, 8000000", "8000000, 8000000"})
  void everyTierFindsReplacesAndRemoves(long memory, long disk) throws IOException {
    try (Cache cache = Cache.open(memory, folder, disk)) {
      Stored first = put(cache, "a", 1);
      put(cache, "twin", 1);
      assertThat(read(cache, "a")).isEqualTo(Bytes.random(1, SIZE));

      Stored second = put(cache, "a", 2);
      assertThat(read(cache, "a")).isEqualTo(Bytes.random(2, SIZE));
      Cid shared = first.record().blocks().get(1);
      Block block = cache.load(shared).join();
      assertThat(block.cid()).isEqualTo(shared);
      block.release();

      cache.remove(second);
      assertThat(read(cache, "a")).isNull();
      assertThat(read(cache, "twin")).isEqualTo(Bytes.random(1, SIZE));
    }
  }

  @Test
  void bothTiersStayWithinTheirLimits() throws IOException {
    try (Cache cache = Cache.open(2 * MIB, folder, 4 * MIB)) {
      for (int i = 0; i < 60; i++) {
        put(cache, "s" + i, i);
        assertThat(cache.usage().memory()).isBetween(1L, 2L * MIB);
        assertThat(cache.usage().disk()).isLessThanOrEqualTo(4 * MIB);
      }
    }
    assertThat(files("").stream().mapToLong(file -> file.toFile().length()).sum())
        .isBetween(3L * MIB, 4L * MIB);
    try (Cache smaller = Cache.open(0, folder, MIB)) {
      assertThat(read(smaller, "s59")).isEqualTo(Bytes.random(59, SIZE));
    }
    assertThat(files("blocks")).hasSize(3);
  }

  @Test
  void aNewSegmentIsKeptThoughOldOnesWereFarMorePopular() throws IOException {
    try (Cache cache = Cache.open(3 * MIB, folder, 0)) {
      for (int i = 0; i < 40; i++) {
        put(cache, "s" + i, i);
        assertThat(read(cache, "s" + i)).isNotNull();
        for (int viewer = 0; viewer < 15 && i >= 2; viewer++) {
          assertThat(read(cache, "s" + (i - 2))).isNotNull();
        }
      }
    }
  }

  @Test
  void aRestartKeepsHeadAndFreshness() throws IOException {
    Stored before;
    try (Cache cache = Cache.open(MIB, folder, 4 * MIB)) {
      before = put(cache, "a", 7);
    }
    try (Cache cache = Cache.open(MIB, folder, 4 * MIB)) {
      Stored after = cache.find(ObjectKey.of("a"), Headers.NONE);
      assertThat(after.record()).isEqualTo(before.record());
      assertThat(after.freshness()).isEqualTo(before.freshness());
      assertThat(cache.has(before.record().blocks().get(0))).isTrue();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "flip blocks",
        "flip records",
        "cut blocks",
        "cut records",
        "lose blocks",
        "lose records"
      })
  void damageIsNeverServedAndItsFilesGo(String damage) throws IOException {
    try (Cache cache = Cache.open(0, folder, 4 * MIB)) {
      put(cache, "a", 1);
    }
    Path file = files(damage.substring(damage.indexOf(' ') + 1)).get(0);
    byte[] bytes = Files.readAllBytes(file);
    bytes[bytes.length - 1] ^= 1;
    Files.write(file, damage.startsWith("flip") ? bytes : Arrays.copyOf(bytes, bytes.length / 2));
    if (damage.startsWith("lose")) {
      Files.delete(file);
    }

    try (Cache cache = Cache.open(0, folder, 4 * MIB)) {
      assertThat(read(cache, "a")).isNull();
    }
    assertThat(files("")).isEmpty();
  }

  @Test
  void theListenerHearsOfWhatIsEvictedAndNotOfWhatIsReplaced() throws IOException {
    List<ObjectKey> gone = new CopyOnWriteArrayList<>();
    try (Cache cache = Cache.open(0, folder, 700_000)) {
      cache.onGone(gone::add);
      put(cache, "old", 1);
      put(cache, "kept", 2);
      put(cache, "kept", 3);
      put(cache, "new", 4);
    }
    assertThat(gone).containsExactly(ObjectKey.of("old"));
  }
}
