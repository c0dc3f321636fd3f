package dev.eddy.load;

import java.time.Duration;
import java.util.List;
import java.time.ZoneOffset;
import java.util.function.UnaryOperator;
import dev.eddy.gateway.settings.Settings;
import java.util.stream.Stream;
import java.time.LocalTime;
import dev.eddy.testkit.Response;
import dev.eddy.gateway.Node;
import java.time.ZonedDateTime;
import io.vertx.core.json.JsonObject;
import java.time.Instant;
import io.vertx.core.json.JsonArray;
import java.util.concurrent.atomic.AtomicReference;
import static org.assertj.core.api.Assertions.assertThat;
import static dev.eddy.testkit.Until.until;

/** Members in several sites, and their admin ports. */
abstract class FleetFixture extends PatientSiteFixture {
  final AtomicReference<Duration> ahead = new AtomicReference<>(Duration.ZERO);

  /** One member for each name, which begins with its site's. All have the first as their peer. */
  void members(List<String> names, String... namesAndValues) throws Exception {
    Settings all = settings();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      all = all.with(namesAndValues[i], namesAndValues[i + 1]);
    }
    site = new Site(folder.resolve("site"), all, Node.Wiring.DIRECT.withClock(() -> Instant.now().plus(ahead.get())));
    for (String name : names) {
      site.add(named(name));
    }
    for (int node = 0; node < names.size(); node++) {
      int asked = node;
      until(() -> rows(list(asked, "sites")).mapToInt(row -> row.getInteger("reporting")).sum() == names.size());
    }
  }

  static UnaryOperator<Settings> named(String name) {
    return settings -> settings.with("name", name).with("site", name.split("-", -1)[0]);
  }

  /** The members' clocks jump to the next time that it is this in UTC. */
  void setClocks(LocalTime time) {
    ZonedDateTime now = Instant.now().atZone(ZoneOffset.UTC);
    ahead.set(Duration.between(now, now.plus(ahead.get()).with(time).plusDays(now.plus(ahead.get()).toLocalTime().isBefore(time) ? 0 : 1)));
  }

  Response call(int node, String method, String route, String body) {
    return Response.send(method, site.node(node).adminUrl() + "/api/" + route, body.replace('\'', '"')).join();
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
