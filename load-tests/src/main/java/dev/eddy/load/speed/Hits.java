package dev.eddy.load.speed;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cache hits on 64 connections: Eddy beside its rivals. */
final class Hits {
  static final int CONNECTIONS = 64;

  private Hits() {}

  static void memory(Lab lab) throws Exception {
    Stock stock = Stock.open(lab);
    race(lab, stock, stock.segments(1, Stock.SEGMENT_BYTES), null, allThree(lab, stock));
  }

  static void playlist(Lab lab) throws Exception {
    Stock stock = Stock.open(lab);
    race(lab, stock, List.of(stock.playlist(10)), null, allThree(lab, stock));
  }

  /** 32 times what Eddy's memory cache holds. Both read through the kernel's page cache. */
  static void disk(Lab lab) throws Exception {
    Stock stock = Stock.open(lab);
    Server eddy = eddy(lab, stock, "--memory-cache", "8MiB");
    Server nginx = Rivals.nginx(lab, stock.origin(), null);
    race(lab, stock, stock.segments(256, Stock.SEGMENT_BYTES), null, List.of(eddy, nginx));
  }

  static void tls(Lab lab) throws Exception {
    Stock stock = Stock.open(lab);
    SelfSigned tls = SelfSigned.make(lab);
    Server eddy = eddy(lab, stock, "--tls-cert=" + tls.certificate(), "--tls-key=" + tls.key());
    Server nginx = Rivals.nginx(lab, stock.origin(), tls);
    race(lab, stock, stock.segments(1, Stock.SEGMENT_BYTES), tls, List.of(eddy, nginx));
  }

  static Server eddy(Lab lab, Stock stock, String... flags) throws Exception {
    return EddyNode.start(lab, Lab.Core.SERVER, stock.origin().url(), lab.folder("eddy"), flags)
        .players();
  }

  private static List<Server> allThree(Lab lab, Stock stock) throws Exception {
    Server origin = stock.origin();
    return List.of(eddy(lab, stock), Rivals.nginx(lab, origin, null), Rivals.varnish(lab, origin));
  }

  /** Eddy is the first of the servers. */
  private static void race(
      Lab lab, Stock stock, List<String> paths, @Nullable SelfSigned tls, List<Server> servers)
      throws Exception {
    List<Wrk> loads = servers.stream().map(each -> new Wrk(each, paths, CONNECTIONS)).toList();
    for (Wrk load : loads) {
      // Once as misses, and once as hits.
      stock.check(load.server(), paths, tls);
      stock.check(load.server(), paths, tls);
      // In turns like the measured ones: the JIT starts over when it first sees connections close.
      int seconds = load.equals(loads.get(0)) ? lab.options().warm() : 1;
      for (int done = 0; done < seconds; done += lab.options().seconds()) {
        load.run(lab, lab.options().seconds());
      }
    }
    List<Wrk.Result> results = Wrk.interleave(lab, loads);
    for (int i = 0; i < servers.size(); i++) {
      lab.print(servers.get(i).name(), results.get(i).text());
    }
    Wrk.Result eddy = results.get(0);
    for (int i = 1; i < servers.size(); i++) {
      lab.print(
          "Eddy / " + servers.get(i).name(),
          eddy.rate().over(results.get(i).rate()).text(2, "x the rate")
              + ", "
              + eddy.cpu().over(results.get(i).cpu()).text(2, "x the CPU"));
    }
  }
}
