package dev.eddy.speed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A load: wrk on the clients' core, asking a server for these paths in turn. */
record Wrk(ServerProcess server, List<String> paths, int connections) {
  private static final String IN_TURN =
      """
      local requests, at = {}, 0
      function init(args)
        for path in io.lines(args[1]) do requests[#requests + 1] = wrk.format(nil, path) end
      end
      function request()
        at = at % #requests + 1
        return requests[at]
      end
      """;

  /** What wrk counted. */
  record Count(long requests, double perSecond) {
    /** A run with any error is no measurement. */
    static Count parse(String output) throws IOException {
      Matcher found =
          Pattern.compile("(?s) ([1-9]\\d*) requests in .*Requests/sec: *([\\d.]+)")
              .matcher(output);
      if (!found.find() || output.contains("Non-2xx") || output.contains("Socket errors")) {
        throw new IOException("wrk met errors or got no answer:\n" + output);
      }
      return new Count(Long.parseLong(found.group(1)), Double.parseDouble(found.group(2)));
    }
  }

  /** Requests a second, and the server's CPU microseconds for each. */
  record Result(Series rate, Series cpu) {
    String text() {
      return rate.text(0, "/s") + ", CPU " + cpu.text(1, " us each");
    }
  }

  Count run(Workspace lab, int seconds) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of("wrk", "-t1", "--timeout", "30s"));
    command.addAll(List.of("-c" + connections, "-d" + seconds, server.url() + paths.get(0)));
    if (paths.size() > 1) {
      Path folder = lab.folder("wrk");
      command.addAll(List.of("-s", Files.writeString(folder.resolve("s.lua"), IN_TURN).toString()));
      command.addAll(List.of("--", Files.write(folder.resolve("paths"), paths).toString()));
    }
    return Count.parse(lab.start("wrk", Workspace.Core.CLIENT, command).finish());
  }

  /** Gives each load a turn in every round; a different one goes first each time. */
  static List<Result> interleave(Workspace lab, List<Wrk> loads)
      throws IOException, InterruptedException {
    List<Result> results =
        loads.stream().map(load -> new Result(new Series(), new Series())).toList();
    for (int round = 0; round < lab.options().rounds(); round++) {
      for (int turn = 0; turn < loads.size(); turn++) {
        int which = (round + turn) % loads.size();
        ChildProcess child = loads.get(which).server.child();
        Duration before = child.cpu();
        Count count = loads.get(which).run(lab, lab.options().seconds());
        results.get(which).rate.add(count.perSecond);
        results.get(which).cpu.add(child.cpu().minus(before).toNanos() / 1e3 / count.requests);
      }
    }
    return results;
  }
}
