package dev.eddy.cli;

import dev.eddy.cache.Headers;
import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.internal.doctor.Diagnosis;
import dev.eddy.gateway.internal.doctor.UploadNeed;
import dev.eddy.gateway.settings.LogFormat;
import dev.eddy.gateway.settings.LogLevel;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eddy doctor}. */
@Command(
    name = "doctor",
    description = "Say whether a stream's media will be shared, and with which flags.")
@SuppressWarnings("NullAway.Init")
final class DoctorCommand extends Subcommand implements Callable<Integer> {
  private static final List<Integer> SITE_SIZES = List.of(4, 30, 250);

  @Parameters(
      index = "0",
      paramLabel = "URL",
      description = "The playlist or manifest, as a player would open it.")
  private String url;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "URL2",
      description = "A second viewer's URL for it. Default: the same")
  private @Nullable String second;

  @Option(
      names = "--header",
      paramLabel = "'NAME: VALUE'",
      description = "Sent by both viewers. Repeatable.")
  private List<String> headers = new ArrayList<>();

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() throws IOException, StartException, InterruptedException {
    Logging.apply(LogLevel.ERROR, LogFormat.TEXT);
    Diagnosis found =
        Diagnosis.of(
            url,
            Objects.requireNonNullElse(second, url),
            headers.stream().map(DoctorCommand::field).toList());
    if (json) {
      printJson(found);
    } else {
      print(found);
    }
    return found.shared() ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private static Headers.Field field(String text) {
    String[] parts = text.split(":", 2);
    require(
        parts.length == 2 && Headers.Field.isValid(parts[0].strip(), parts[1].strip()),
        "--header: give it as 'NAME: VALUE'");
    return new Headers.Field(parts[0].strip(), parts[1].strip());
  }

  private void print(Diagnosis found) {
    out()
        .println(
            !found.shared()
                ? "Media will not be shared."
                : found.approved()
                    ? "Media will be shared. The origin approves each viewer with a request for a few bytes."
                    : "Media will be shared.");
    if (found.upload() != null) {
      print(found.upload());
    }
    found
        .advice()
        .forEach(
            (problem, cure) -> {
              out().println(Terminal.text("problem  " + problem));
              out().println(Terminal.text("cure     " + cure));
            });
    out().println(Terminal.text("run      eddy serve --origin " + found.origin() + flags(found)));
  }

  private void print(UploadNeed need) {
    out()
        .printf(
            Locale.ROOT,
            "stream   low latency: %.1f Mbit/s in parts of %d ms, played %.1f s behind live%n",
            need.bitrate() / 1e6,
            need.terms().part().toMillis(),
            need.terms().holdBack().toMillis() / 1e3);
    out()
        .println(
            "upload   "
                + (need.forSiteOf(2) == 0
                    ? "none is enough, since its players leave no time for peers; raise PART-HOLD-BACK, or the manifest's target latency"
                    : SITE_SIZES.stream()
                        .map(
                            nodes ->
                                String.format(
                                    Locale.ROOT,
                                    "%.0f Mbit/s in a site of %d",
                                    Math.ceil(need.forSiteOf(nodes) / 1e6),
                                    nodes))
                        .collect(
                            Collectors.joining(
                                ", ",
                                "each node needs about ",
                                "; with less, part comes from the origin"))));
  }

  private static @Nullable JsonObject json(@Nullable UploadNeed need) {
    if (need == null) {
      return null;
    }
    JsonObject uploads = new JsonObject();
    SITE_SIZES.forEach(
        nodes ->
            uploads.put(
                nodes.toString(), need.forSiteOf(nodes) == 0 ? null : need.forSiteOf(nodes)));
    return JsonObject.of(
        "partMs",
        need.terms().part().toMillis(),
        "holdBackMs",
        need.terms().holdBack().toMillis(),
        "bitrate",
        need.bitrate(),
        "uploadBySiteSize",
        uploads);
  }

  private static String flags(Diagnosis found) {
    return found.advice().values().stream()
        .filter(cure -> cure.startsWith("add --"))
        .map(cure -> cure.split("; ", 2)[0].substring("add".length()))
        .collect(Collectors.joining());
  }

  private void printJson(Diagnosis found) {
    JsonArray advice = new JsonArray();
    found
        .advice()
        .forEach((problem, cure) -> advice.add(JsonObject.of("problem", problem, "cure", cure)));
    out()
        .println(
            Terminal.json(
                JsonObject.of(
                        "shared",
                        found.shared(),
                        "approved",
                        found.approved(),
                        "origin",
                        found.origin(),
                        "flags",
                        flags(found).strip(),
                        "advice",
                        advice)
                    .put("lowLatency", json(found.upload()))
                    .encode()));
  }
}
