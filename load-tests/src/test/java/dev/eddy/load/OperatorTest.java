package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class OperatorTest extends PatientSiteFixture {
  private Response admin(int node, String method, String route, String body) {
    return Response.send(method, site.node(node).adminUrl() + route, body.replace('\'', '"'))
        .join();
  }

  @Test
  void oneNodeTotalsTunesAndPurgesItsSite() throws Exception {
    start(3);
    List<Integer> all = List.of(0, 1, 2);
    all.forEach(node -> get(node, "/film/a.ts"));
    JsonObject totals = new JsonObject(admin(1, "GET", "/api/site", "").text());
    assertThat(totals.getInteger("reporting")).isEqualTo(3);
    assertThat(totals.getJsonObject("bytes").getLong("delivered")).isEqualTo(3L * SEGMENT);
    assertThat(totals.getJsonObject("bytes").getLong("fromOrigin")).isEqualTo(SEGMENT);

    Response tuned = admin(0, "PATCH", "/api/settings?scope=site", "{'latency-threshold':'30s'}");
    assertThat(tuned.header("Eddy-Members")).isEqualTo("2");
    until(() -> site.node(2).status().threshold().equals(Duration.ofSeconds(30)));

    // Node 2 has the old bytes on its disk, and is away during the purge.
    site.stop(2);
    byte[] changed = segment("changed");
    origin.otherwise(request -> Reply.file(changed).etag("2"));
    admin(0, "POST", "/api/purge", "{'prefix':'/film/'}");
    until(() -> site.node(1).status().cache().memory() == 0);
    site.restart(2);
    until(() -> site.node(2).status().cache().disk() == 0);
    site.awaitConnected();

    all.forEach(node -> assertThat(get(node, "/film/a.ts").body()).isEqualTo(changed));
    assertThat(origin.requests("/film/a.ts")).hasSize(2);
    assertThat(site.node(2).status().threshold()).isEqualTo(Duration.ofSeconds(30));
  }

  @Test
  void aMemberThatWasAwayTakesUpTheSitesSettingsThoughTheOthersRestarted() throws Exception {
    start(2);
    site.stop(1);
    admin(0, "PATCH", "/api/settings?scope=site", "{'latency-threshold':'30s'}");
    site.stop(0);
    site.restart(0);
    site.restart(1);
    until(() -> site.node(1).status().threshold().equals(Duration.ofSeconds(30)));

    admin(1, "DELETE", "/api/settings?scope=site&name=latency-threshold", "");
    until(() -> site.node(0).status().threshold().equals(Duration.ofSeconds(20)));
  }
}
