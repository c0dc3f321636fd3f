package dev.eddy.load.internal.sweep;

import dev.eddy.load.scenario.Scenarios;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The command of {@code load-tests/sweep.sh}. */
public final class Sweep {
  private static final String USAGE =
      """
      Usage: load-tests/sweep.sh FIRST_SEED COUNT [PLOT.svg]   simulates so many random sites
             load-tests/sweep.sh SEED                          prints one site's scenario file
      """;

  private Sweep() {}

  public static void main(String[] args)
      throws IOException, InterruptedException, ExecutionException {
    if (args.length < 1
        || args.length > 3
        || !Stream.of(args).limit(2).allMatch(word -> word.matches("\\d{1,9}"))) {
      System.err.print(USAGE);
      System.exit(2);
    }
    long first = Long.parseLong(args[0]);
    if (args.length == 1) {
      System.out.print(RandomSite.of(first));
      return;
    }
    ExecutorService threads =
        Executors.newFixedThreadPool(
            Runtime.getRuntime().availableProcessors(),
            new DefaultThreadFactory("eddy-sweep", true));
    List<Future<SiteResult>> running =
        LongStream.range(first, first + Long.parseLong(args[1]))
            .mapToObj(
                seed ->
                    threads.submit(
                        () ->
                            SiteResult.of(
                                Scenarios.parse("seed-" + seed, RandomSite.of(seed)), seed)))
            .toList();
    List<SiteResult> sites = new ArrayList<>();
    for (Future<SiteResult> site : running) {
      sites.add(site.get());
      System.out.println(site.get());
    }
    System.out.printf(
        "Simulated: %d of %d sites are within 10 points of their limit; %d are worse for viewers than direct.%n",
        sites.stream().filter(SiteResult::isNearLimit).count(),
        sites.size(),
        sites.stream().filter(SiteResult::isWorseThanDirect).count());
    if (args.length == 3) {
      Files.writeString(Path.of(args[2]), plot(sites));
    }
  }

  /** Saved against the limit, with the diagonal and a line 10 points below it. */
  private static String plot(List<SiteResult> sites) {
    StringBuilder svg =
        new StringBuilder(
            """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="-55 -15 480 465" width="480" font-family="sans-serif" font-size="13">
        <rect x="-55" y="-15" width="480" height="465" fill="#fff"/>
        <text x="200" y="440" text-anchor="middle">what the uploads allow, %</text>
        <text transform="translate(-40 200) rotate(-90)" text-anchor="middle">saved, % (simulated)</text>
        """);
    for (int percent = 0; percent <= 100; percent += 20) {
      svg.append(
          String.format(
              Locale.ROOT,
              "<path d='M%1$d 0V400M0 %2$dH400' stroke='#ddd'/><text x='%1$d' y='418' text-anchor='middle'>%3$d</text><text x='-6' y='%2$d' dy='4' text-anchor='end'>%3$d</text>\n",
              4 * percent,
              400 - 4 * percent,
              percent));
    }
    svg.append(
        "<path d='M0 400L400 0' stroke='#555'/><path d='M40 400L400 40' stroke='#555' stroke-dasharray='4'/>\n");
    for (SiteResult site : sites) {
      svg.append(
          String.format(
              Locale.ROOT,
              "<circle cx='%.0f' cy='%.0f' r='4' fill='%s' opacity='.7'/>\n",
              400 * site.limit(),
              400 - 400 * site.swarm().savings(),
              site.isWorseThanDirect() ? "#d2691e" : "#21709e"));
    }
    return svg.append("</svg>\n").toString();
  }
}
