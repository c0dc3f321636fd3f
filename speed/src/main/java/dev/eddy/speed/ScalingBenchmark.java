package dev.eddy.speed;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** One node, as its work grows tenfold. A cost for each unit of work should not grow with it. */
final class ScalingBenchmark {
  private static final int SMALL_OBJECT_BYTES = 1024;

  private final Workspace lab;
  private final FileOrigin stock;
  private final ServerProcess eddy;

  private ScalingBenchmark(Workspace lab) throws Exception {
    this.lab = lab;
    stock = FileOrigin.open(lab);
    eddy = HitBenchmark.eddy(lab, stock);
  }

  static void run(Workspace lab) throws Exception {
    ScalingBenchmark growth = new ScalingBenchmark(lab);
    growth.viewers();
    growth.playlists();
    growth.objects();
  }

  private void viewers() throws Exception {
    PacedViewers viewers = new PacedViewers(stock, eddy, 8);
    viewers.preload();
    warm(stock.segments(8, FileOrigin.SEGMENT_BYTES));
    for (int count : new int[] {200, 2000}) {
      long micros = Math.round(viewers.watch(count, 0, 2));
      lab.print(count + " viewers", "CPU " + micros + " us a second for each; " + resident());
    }
  }

  private void playlists() throws Exception {
    for (int entries : new int[] {100, 1000}) {
      List<String> playlist = List.of(stock.playlist(entries));
      stock.check(eddy, playlist, null);
      if (entries == 100) {
        warm(playlist);
      }
      hits("a playlist of " + entries, playlist);
    }
  }

  private void objects() throws Exception {
    String file = stock.segments(1, SMALL_OBJECT_BYTES).get(0);
    for (int count : new int[] {1000, 10_000}) {
      List<String> paths = IntStream.range(0, count).mapToObj(i -> "/any/" + i + file).toList();
      stock.check(eddy, paths, null);
      warm(paths);
      hits(count + " objects of 1 KiB", paths);
    }
  }

  private void warm(List<String> paths) throws IOException, InterruptedException {
    new Wrk(eddy, paths, HitBenchmark.CONNECTIONS).run(lab, (lab.options().warm() + 1) / 2);
  }

  private void hits(String label, List<String> paths) throws IOException, InterruptedException {
    Wrk.Result result =
        Wrk.interleave(lab, List.of(new Wrk(eddy, paths, HitBenchmark.CONNECTIONS))).get(0);
    lab.print(label, result.text() + "; " + resident());
  }

  private String resident() throws IOException {
    return MemoryBenchmark.megabytes(eddy.child().residentBytes()) + " resident";
  }
}
