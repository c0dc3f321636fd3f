package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.Node;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Response;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Members in several sites, and their admin ports. */
abstract class FleetFixture extends PatientSiteFixture {
  final AtomicReference<Duration> ahead = new AtomicReference<>(Duration.ZERO);
  String sharing = "on";

  /** One member for each name, which begins with its site's. All have the first as their peer. */
  void members(List<String> names, String... namesAndValues) throws Exception {
    Settings all = settings();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      all = all.with(namesAndValues[i], namesAndValues[i + 1]);
    }
    site =
        new Site(
            folder.resolve("site"),
            all,
            Node.Wiring.DIRECT.withClock(() -> Instant.now().plus(ahead.get())));
    for (String name : names) {
      site.add(named(name));
    }
    for (int node = 0; node < names.size(); node++) {
      int asked = node;
      until(
          () ->
              rows(list(asked, "sites")).mapToInt(row -> row.getInteger("reporting")).sum()
                  == names.size());
    }
  }

  UnaryOperator<Settings> named(String name) {
    Path map = folder.resolve(name + ".csv");
    try {
      Files.writeString(
          map,
          "site,subnets,sharing\n" + name.split("-", -1)[0] + ",127.0.0.0/8," + sharing + "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return settings -> settings.with("name", name).with("site-map", map.toString());
  }

  /** The members' clocks jump to the next time that it is this in UTC. */
  void setClocks(LocalTime time) {
    ZonedDateTime now = Instant.now().atZone(ZoneOffset.UTC);
    ahead.set(
        Duration.between(
            now,
            now.plus(ahead.get())
                .with(time)
                .plusDays(now.plus(ahead.get()).toLocalTime().isBefore(time) ? 0 : 1)));
  }

  Response call(int node, String method, String route, String body) {
    return Response.send(
            method, site.node(node).adminUrl() + "/api/" + route, body.replace('\'', '"'))
        .join();
  }

  JsonObject object(int node, String route) {
    return new JsonObject(call(node, "GET", route, "").text());
  }

  JsonArray list(int node, String route) {
    return new JsonArray(call(node, "GET", route, "").text());
  }

  static Stream<JsonObject> rows(JsonArray list) {
    return list.stream().map(JsonObject.class::cast);
  }

  static JsonObject row(JsonArray list, String name) {
    return rows(list).filter(row -> row.getString("name").equals(name)).findAny().orElseThrow();
  }

  /** Returns once the node has counted it. */
  void play(int node, String path) {
    long before = site.node(node).status().bytes().delivered();
    assertThat(get(node, path).body()).hasSize(SEGMENT);
    until(() -> site.node(node).status().bytes().delivered() >= before + SEGMENT);
  }
}
