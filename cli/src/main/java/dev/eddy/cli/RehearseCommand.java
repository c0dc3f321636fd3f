package dev.eddy.cli;

import dev.eddy.cli.internal.terminal.StopSignal;
import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.client.AdminClient;
import dev.eddy.gateway.internal.rehearsal.RehearsalRequest;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eddy rehearse}. */
@Command(
    name = "rehearse",
    description =
        "Have members play a stream unseen, and report for each site whether it would hold.")
final class RehearseCommand extends NodeCommand {
  private static final String PATH = "/api/rehearsals";
  private static final Duration BETWEEN_LOOKS = Duration.ofSeconds(5);

  /** For the last fetches to end, and for members whose clocks are a little behind. */
  private static final Duration SETTLING = Duration.ofSeconds(2);

  @Parameters(
      arity = "0..1",
      paramLabel = "URL",
      description = "A playlist or manifest, or its path at the nodes. Default: a made-up stream")
  private @Nullable String url;

  @Option(names = "--site", paramLabel = "NAME", description = "Only this site. Repeatable.")
  private List<String> sites = new ArrayList<>();

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "When to start: 07:30, or 2026-03-01T07:30+01:00. Default: now")
  private @Nullable String at;

  @Option(names = "--duration", paramLabel = "DURATION", description = "At most 1h. Default: 1m")
  private @Nullable String duration;

  @Option(
      names = "--bitrate",
      paramLabel = "RATE",
      description = "The made-up stream's (default: 3Mbit), or the highest rendition to play.")
  private @Nullable String bitrate;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Also write the report as one HTML page.")
  private @Nullable Path file;

  @Option(names = "--json", description = "Print the answer of GET /api/rehearsal.")
  private boolean json;

  @Option(names = "--no-wait", description = "Give the order and return.")
  private boolean noWait;

  @Option(
      names = "--report",
      arity = "0..1",
      paramLabel = "ID",
      description = "Report on one that was ordered before. Default: the present or last")
  private @Nullable String report;

  @Option(
      names = "--cancel",
      arity = "0..1",
      paramLabel = "ID",
      description = "Call one off. Default: the present or next")
  private @Nullable String cancel;

  @Mixin private OperatorOption operator = new OperatorOption();

  private boolean held = true;

  RehearseCommand(Map<String, String> environment) {
    super(environment);
  }

  @Override
  public Integer call() throws IOException {
    super.call();
    return held ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  @Override
  void run(AdminClient node, PrintWriter out) throws IOException {
    boolean orders =
        url != null
            || !sites.isEmpty()
            || at != null
            || duration != null
            || bitrate != null
            || noWait;
    require(
        Stream.of(orders, report != null, cancel != null).filter(given -> given).count() < 2,
        "--report and --cancel take no flag that orders a rehearsal, nor each other");
    require(
        file == null || (!noWait && cancel == null),
        "--out needs a report: later, run 'eddy rehearse --report --out FILE'");
    require(
        file == null
            || Files.isDirectory(
                Objects.requireNonNullElse(file.toAbsolutePath().getParent(), file)),
        "--out: there is no such folder");
    if (cancel != null) {
      out.println("Rehearsal " + cancel(node, cancel) + " is called off.");
    } else if (report != null) {
      print(look(node, report), out);
    } else {
      String id = order(node);
      if (noWait) {
        out.println(
            json
                ? Terminal.json(look(node, id).encode())
                : "Rehearsal "
                    + id
                    + " is ordered. Run 'eddy rehearse --report "
                    + id
                    + "' for its report.");
      } else {
        follow(node, id);
        print(look(node, id), out);
      }
    }
  }

  private String order(AdminClient node) throws IOException {
    ZonedDateTime now = ZonedDateTime.now(ZoneId.systemDefault());
    try {
      // The node may be in another zone.
      RehearsalRequest request =
          new RehearsalRequest(
              url,
              bitrate,
              sites,
              at == null ? null : RehearsalRequest.start(at.strip(), now).toString(),
              duration);
      if (!operator.isGiven()) {
        return node.send("POST", PATH, request.json()).body().getString("id");
      }
      Order.Rehearsal order =
          request.order(
              PeerId.parse(node.object("/api/status").getString("peerId")),
              now,
              new SecureRandom().nextLong());
      operator.send(node, status -> order);
      return order.id();
    } catch (IllegalArgumentException e) {
      throw new SettingsException(String.valueOf(e.getMessage()));
    }
  }

  private String cancel(AdminClient node, String id) throws IOException {
    if (!operator.isGiven()) {
      return node.send(
              "DELETE", PATH + "?" + parameter("id", id.isEmpty() ? null : id), new JsonObject())
          .body()
          .getString("id");
    }
    JsonObject known = look(node, id);
    require(!known.getString("state").equals("finished"), "that rehearsal has ended already");
    operator.send(
        node,
        status ->
            new Order.Rehearsal(
                known.getString("id"),
                known.getString("url"),
                known.getLong("bitrate"),
                known.getJsonArray("chosenSites").stream().map(String::valueOf).toList(),
                Instant.ofEpochMilli(known.getLong("start")),
                Duration.ofSeconds(known.getLong("durationSeconds")),
                PeerId.parse(status.getString("peerId")),
                true));
    return known.getString("id");
  }

  private static JsonObject look(AdminClient node, String id) throws IOException {
    return node.object(
        "/api/rehearsal?"
            + parameter("id", id.isEmpty() ? null : id)
            + parameter("zone", ZoneId.systemDefault().getId()));
  }

  /** Until it ends. Ctrl-C calls it off. */
  private void follow(AdminClient node, String id) throws IOException {
    try (StopSignal stop = StopSignal.install()) {
      JsonObject state = look(node, id);
      tell(
          "Rehearsal "
              + id
              + " starts at "
              + Instant.ofEpochMilli(state.getLong("start"))
                  .atZone(ZoneId.systemDefault())
                  .toLocalDateTime()
                  .withNano(0)
              + ". Ctrl-C calls it off.");
      while (state.getString("state").matches("waiting|running")) {
        long elapsed = state.getLong("elapsedSeconds");
        long left = state.getLong("durationSeconds") - elapsed;
        if (stop.await(
            Duration.ofSeconds(Math.max(0, -elapsed))
                .plusSeconds(Math.min(BETWEEN_LOOKS.toSeconds(), left)))) {
          cancel(node, id);
          return;
        }
        state = look(node, id);
        tell(progress(state));
      }
      stop.await(SETTLING);
    } catch (ReflectiveOperationException | InterruptedException e) {
      throw new IOException("stopped waiting; run 'eddy rehearse --report " + id + "' later", e);
    }
  }

  private static String progress(JsonObject state) {
    List<JsonObject> sites = objects(state.getJsonArray("sites"));
    ToLongFunction<String> sum = name -> sites.stream().mapToLong(site -> site.getLong(name)).sum();
    return "%d of %d s: %d of %d members have played; %s"
        .formatted(
            Math.max(0, state.getLong("elapsedSeconds")),
            state.getLong("durationSeconds"),
            sum.applyAsLong("played"),
            sum.applyAsLong("members"),
            Terminal.count(sum.applyAsLong("stalls"), "stall"));
  }

  private void tell(String line) {
    err().println(line);
    err().flush();
  }

  private void print(JsonObject state, PrintWriter out) throws IOException {
    if (json) {
      out.println(Terminal.json(state.encode()));
    } else {
      state.getString("text").lines().map(Terminal::text).forEach(out::println);
    }
    if (file != null) {
      write(file, state.getString("html"));
    }
    held =
        objects(state.getJsonArray("sites")).stream()
            .noneMatch(site -> site.getString("verdict").equals("fails"));
  }
}
