package dev.eddy.speed;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Cache hits on 64 connections: Eddy beside its rivals. */
final class HitBenchmark {
  static final int CONNECTIONS = 64;

  private HitBenchmark() {}

  static void memory(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    race(lab, stock, stock.segments(1, FileOrigin.SEGMENT_BYTES), null, allThree(lab, stock));
  }

  static void playlist(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    race(lab, stock, List.of(stock.playlist(10)), null, allThree(lab, stock));
  }

  /** 32 times what Eddy's memory cache holds. Both read through the kernel's page cache. */
  static void disk(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    ServerProcess eddy = eddy(lab, stock, "--memory-cache", "8MiB");
    ServerProcess nginx = ReferenceCaches.nginx(lab, stock.origin(), null);
    race(lab, stock, stock.segments(256, FileOrigin.SEGMENT_BYTES), null, List.of(eddy, nginx));
  }

  static void tls(Workspace lab) throws Exception {
    FileOrigin stock = FileOrigin.open(lab);
    SelfSignedCertificate tls = SelfSignedCertificate.make(lab);
    ServerProcess eddy =
        eddy(lab, stock, "--tls-cert=" + tls.certificate(), "--tls-key=" + tls.key());
    ServerProcess nginx = ReferenceCaches.nginx(lab, stock.origin(), tls);
    race(lab, stock, stock.segments(1, FileOrigin.SEGMENT_BYTES), tls, List.of(eddy, nginx));
  }

  static ServerProcess eddy(Workspace lab, FileOrigin stock, String... flags) throws Exception {
    return EddyNode.start(
            lab, Workspace.Core.SERVER, stock.origin().url(), lab.folder("eddy"), flags)
        .players();
  }

  private static List<ServerProcess> allThree(Workspace lab, FileOrigin stock) throws Exception {
    ServerProcess origin = stock.origin();
    return List.of(
        eddy(lab, stock),
        ReferenceCaches.nginx(lab, origin, null),
        ReferenceCaches.varnish(lab, origin));
  }

  /** Eddy is the first of the servers. */
  private static void race(
      Workspace lab,
      FileOrigin stock,
      List<String> paths,
      @Nullable SelfSignedCertificate tls,
      List<ServerProcess> servers)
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
