package dev.eddy.speed;

import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;

/** A file that one peer holds and another fetches, over pnet and TLS: Eddy beside Helia. */
final class PeerTransferBenchmark {
  private static final int BYTES = 128 << 20;

  private final FileOrigin stock;
  private final EddyNode seeder;
  private final EddyNode asker;
  private final HeliaProcess giver;
  private final HeliaProcess taker;
  private final SplittableRandom random = new SplittableRandom(BYTES);
  private final byte[] content = new byte[BYTES];
  private int files;

  /** Megabytes a second, and both processes' CPU milliseconds for each megabyte. */
  private record Result(Series rate, Series cpu) {
    Result() {
      this(new Series(), new Series());
    }

    void add(double seconds, Duration used) {
      rate.add(BYTES / 1e6 / seconds);
      cpu.add(used.toMillis() / (BYTES / 1e6));
    }

    String text() {
      return rate.text(0, " MB/s") + ", CPU " + cpu.text(1, " ms/MB");
    }
  }

  private PeerTransferBenchmark(Workspace lab) throws Exception {
    String key = EddyNode.swarmKey(lab);
    giver = HeliaProcess.start(lab, key);
    taker = HeliaProcess.start(lab, key);
    taker.call("dial", "address", giver.address());
    stock = FileOrigin.open(lab);
    seeder = EddyNode.member(lab, stock, key, "--role", "seeder");
    asker = EddyNode.member(lab, stock, key, "--peer", seeder.peerAddress());
    asker.child().await(() -> asker.peers() == 1);
  }

  static void run(Workspace lab) throws Exception {
    new PeerTransferBenchmark(lab).race(lab);
  }

  static void firstMinute(Workspace lab) throws Exception {
    PeerTransferBenchmark pairs = new PeerTransferBenchmark(lab);
    FirstMinuteBenchmark.compare(
        lab,
        " MB/s",
        () -> {
          Result one = new Result();
          pairs.eddy(one);
          return one.rate.median();
        });
  }

  private void race(Workspace lab) throws Exception {
    Result coldEddy = new Result();
    Result coldHelia = new Result();
    helia(coldHelia);
    eddy(coldEddy);
    long warm = System.nanoTime() + Duration.ofSeconds(lab.options().warm()).toNanos();
    while (System.nanoTime() - warm < 0) {
      eddy(new Result());
    }
    Result eddy = new Result();
    Result helia = new Result();
    for (int round = 0; round < lab.options().rounds(); round++) {
      if (round % 2 == 0) {
        eddy(eddy);
        helia(helia);
      } else {
        helia(helia);
        eddy(eddy);
      }
    }
    lab.print("Eddy to Eddy", eddy.text());
    lab.print("Helia to Helia", helia.text());
    lab.print(
        "Eddy / Helia",
        eddy.rate.over(helia.rate).text(2, "x the rate")
            + ", "
            + eddy.cpu.over(helia.cpu).text(2, "x the CPU"));
    lab.print("Eddy's first transfer", coldEddy.text());
    lab.print("Helia's first transfer", coldHelia.text());
  }

  /** Timed by a viewer of the asking node, from its request to its last byte. */
  private void eddy(Result result) throws Exception {
    Path file = newFile();
    String path = "/" + file.getFileName();
    stock.check(seeder.players(), List.of(path), null);
    long fromSwarm = asker.bytesFromSwarm();
    try (RawHttpClient viewer = new RawHttpClient(asker.players(), null)) {
      Duration before = cpu(seeder.child(), asker.child());
      long start = System.nanoTime();
      RawHttpClient.Reply reply = viewer.get(path);
      double seconds = (System.nanoTime() - start) / 1e9;
      result.add(seconds, cpu(seeder.child(), asker.child()).minus(before));
      stock.check(asker.players(), path, reply);
    }
    long fromPeer = asker.bytesFromSwarm() - fromSwarm;
    if (fromPeer != BYTES) {
      throw new IOException(
          "%s has %d bytes, and %d came from the peer; origin fetches: %s"
              .formatted(path, BYTES, fromPeer, asker.originFetches()));
    }
    Files.delete(file);
  }

  /** Timed inside the asking process, which is handed the CIDs, until it has the last block. */
  private void helia(Result result) throws Exception {
    Path file = newFile();
    Object cids = giver.call("put", "file", file.toString()).getValue("cids");
    Duration before = cpu(giver.child(), taker.child());
    JsonObject got = taker.call("get", "cids", cids);
    result.add(got.getDouble("seconds"), cpu(giver.child(), taker.child()).minus(before));
    byte[] hash = MessageDigest.getInstance("SHA-256").digest(content);
    if (!HexFormat.of().formatHex(hash).equals(got.getString("sha256"))) {
      throw new IOException("Helia got wrong bytes");
    }
    Files.delete(file);
  }

  /** New bytes each time, since both sides keep blocks by their content. */
  private Path newFile() throws IOException {
    random.nextBytes(content);
    return Files.write(stock.root().resolve(files++ + ".mp4"), content);
  }

  private static Duration cpu(ChildProcess one, ChildProcess other) {
    return one.cpu().plus(other.cpu());
  }
}
