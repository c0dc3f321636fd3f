package dev.eddy.speed;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cache;
import dev.eddy.cache.Content;
import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;

/** From the launch of {@code ./eddy serve} to a 200 from {@code /readyz}, on every core. */
final class StartBenchmark {
  private static final long DISK_CACHE = 10L << 30;
  private static final long SPARE = 2L << 30;

  /** Each takes two pages more than its bytes at most, so these leave under 1% of the room. */
  private static final int OBJECTS = (int) (DISK_CACHE / (FileOrigin.SEGMENT_BYTES + 8192));

  private static final int MANY = 99_000;
  private static final int SMALL_BYTES = 1024;

  private StartBenchmark() {}

  static void run(Workspace lab) throws Exception {
    Path full = lab.folder("full");
    if (Files.getFileStore(full).getUsableSpace() < DISK_CACHE + SPARE) {
      throw new IOException(
          "this row needs 12 GiB free in " + System.getProperty("java.io.tmpdir"));
    }
    FileOrigin stock = FileOrigin.open(lab);
    String key = EddyNode.swarmKey(lab);
    fill(full, stock.origin().url(), OBJECTS, FileOrigin.SEGMENT_BYTES);
    Path many = lab.folder("many");
    fill(many, stock.origin().url(), MANY, SMALL_BYTES);
    Series empty = new Series();
    Series alone = new Series();
    Series member = new Series();
    Series crowded = new Series();
    for (int round = 0; round < lab.options().rounds(); round++) {
      empty.add(seconds(lab, stock, lab.folder("empty"), 0));
      alone.add(seconds(lab, stock, full, OBJECTS));
      crowded.add(seconds(lab, stock, many, MANY));
      member.add(seconds(lab, stock, full, OBJECTS, "--swarm-key", key));
    }
    lab.print("an empty cache", empty.text(2, " s"));
    lab.print("10 GiB, " + OBJECTS + " objects", alone.text(2, " s"));
    lab.print("the same, with a swarm key", member.text(2, " s"));
    lab.print(MANY + " small objects", crowded.text(2, " s"));
  }

  private static double seconds(
      Workspace lab, FileOrigin stock, Path data, int held, String... flags) throws Exception {
    long start = System.nanoTime();
    EddyNode node = EddyNode.start(lab, Workspace.Core.ANY, stock.origin().url(), data, flags);
    try (ChildProcess child = node.child();
        RawHttpClient admin = new RawHttpClient(new ServerProcess(child, node.adminUrl()), null);
        RawHttpClient player = new RawHttpClient(node.players(), null)) {
      admin.get("/readyz");
      double seconds = (System.nanoTime() - start) / 1e9;
      // The origin has none of these, so they can only come from the disk.
      for (int i = 0; i < held; i += held / 4) {
        if (!Arrays.equals(
            player.get(path(i)).body(),
            body(i, held == MANY ? SMALL_BYTES : FileOrigin.SEGMENT_BYTES))) {
          throw new IOException("Eddy sent wrong bytes for " + path(i));
        }
      }
      return seconds;
    }
  }

  /** Writes as a node's cache does, but with no sockets between. */
  static void fill(Path data, String origin, int objects, int size)
      throws IOException, InterruptedException {
    Headers headers =
        Headers.of("Content-Type", "video/mp2t", "Cache-Control", "public, max-age=86400")
            .with("Content-Length", Integer.toString(size));
    try (Cache cache = Cache.open(1 << 20, data, DISK_CACHE)) {
      for (int i = 0; i < objects; i++) {
        Content content = Content.copyOf(body(i, size));
        Instant now = Instant.now();
        ObjectKey key = ObjectKey.of(origin + path(i));
        ObjectRecord record =
            new ObjectRecord(
                key, new Head(200, headers), content.length(), content.cids(), now, null);
        cache.put(new Stored(record, Freshness.of(headers, now.toEpochMilli(), 0)), content);
        content.release();
        // The cache passes over what a slow disk cannot take.
        while (cache.usage().disk() < (i - 64L) * (Math.max(size, 4096) + 4096)) {
          if (cache.usage().diskProblem() != null) {
            throw new IOException("cannot fill the cache: " + cache.usage().diskProblem());
          }
          Thread.sleep(1);
        }
      }
    }
  }

  private static String path(int object) {
    return "/film/" + object + ".ts";
  }

  /** No two blocks are alike. */
  private static byte[] body(int object, int size) {
    ByteBuffer body = ByteBuffer.allocate(size);
    for (int at = 0; at < body.capacity(); at += Block.SIZE) {
      body.putInt(at, object).putInt(at + 4, at);
    }
    return body.array();
  }
}
