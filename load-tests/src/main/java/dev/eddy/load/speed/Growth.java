package dev.eddy.load.speed;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** One node, as its work grows tenfold. A cost for each unit of work should not grow with it. */
final class Growth {
  private static final int SMALL_OBJECT_BYTES = 1024;

  private final Lab lab;
  private final Stock stock;
  private final Server eddy;

  private Growth(Lab lab) throws Exception {
    this.lab = lab;
    stock = Stock.open(lab);
    eddy = Hits.eddy(lab, stock);
  }

  static void run(Lab lab) throws Exception {
    Growth growth = new Growth(lab);
    growth.viewers();
    growth.playlists();
    growth.objects();
  }

  private void viewers() throws Exception {
    Viewers viewers = new Viewers(stock, eddy, 8);
    viewers.preload();
    warm(stock.segments(8, Stock.SEGMENT_BYTES));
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
    new Wrk(eddy, paths, Hits.CONNECTIONS).run(lab, (lab.options().warm() + 1) / 2);
  }

  private void hits(String label, List<String> paths) throws IOException, InterruptedException {
    Wrk.Result result = Wrk.interleave(lab, List.of(new Wrk(eddy, paths, Hits.CONNECTIONS))).get(0);
    lab.print(label, result.text() + "; " + resident());
  }

  private String resident() throws IOException {
    return Resident.megabytes(eddy.child().residentBytes()) + " resident";
  }
}
