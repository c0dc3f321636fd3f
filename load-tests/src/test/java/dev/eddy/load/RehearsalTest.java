package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.p2p.OperatorKey;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * Rehearsals among real members. What a thin uplink does to one is in {@code
 * load-tests/shaped-rehearsal.sh}.
 */
class RehearsalTest extends FleetFixture {
  private String order(int node, String body) {
    Response answer = call(node, "POST", "rehearsals", body);
    assertThat(answer.status()).as(answer.text()).isEqualTo(200);
    return new JsonObject(answer.text()).getString("id");
  }

  private String now() {
    return "'at':'" + Instant.now().plus(ahead.get()) + "'";
  }

  private JsonObject outcome(int node, String name) {
    return row(object(node, "rehearsal").getJsonArray("sites"), name);
  }

  private void awaitState(int node, String state) {
    until(
        () ->
            rows(list(node, "rehearsals"))
                .anyMatch(order -> order.getString("state").equals(state)));
  }

  private void film() {
    origin.on(
        "/film.m3u8",
        Reply.text(
            "#EXTM3U\n#EXT-X-TARGETDURATION:10\n"
                + IntStream.range(0, 3)
                    .mapToObj(n -> "#EXTINF:10,\n" + n + ".ts\n")
                    .collect(Collectors.joining())
                + "#EXT-X-ENDLIST\n"));
  }

  @Test
  void theChosenSitePlaysUnseenOnOneCopyAndNoFigureOfViewersMoves() throws Exception {
    sharing = "near";
    film();
    members(List.of("hq-1", "lyon-1", "lyon-2"));
    order(0, "{'url':'/film.m3u8','sites':['lyon'],'duration':'30s'}");
    awaitState(2, "running");
    until(
        () -> outcome(0, "lyon").getInteger("played") == 2 && origin.requests("/2.ts").size() == 1);
    until(
        () ->
            outcome(2, "lyon").getLong("uplinkBytes") >= 3 * SEGMENT
                && outcome(2, "lyon").getString("verdict").equals("holds"));

    assertThat(outcome(1, "lyon").getLong("uplinkBytes")).isLessThan(3 * SEGMENT + SEGMENT / 2);
    assertThat(object(1, "rehearsal").getJsonArray("sites")).hasSize(1);
    JsonObject lyon = object(0, "timeline?scope=sites").getJsonObject("total");
    assertThat(lyon.getJsonObject("bytes").getMap().values()).containsOnly(0);
    assertThat(object(1, "site").getInteger("viewers")).isZero();

    assertThat(call(1, "POST", "rehearsals", "{}").text()).contains("is on at that time");
    assertThat(call(1, "DELETE", "rehearsals", "").status()).isEqualTo(200);
    awaitState(2, "cancelled");
  }

  @Test
  void aMadeUpStreamComesFromAnotherSiteAndGivesWayToARealViewer() throws Exception {
    film();
    members(List.of("hq-1", "lyon-1", "lyon-2"));
    order(0, "{'sites':['lyon'],'bitrate':'1Mbit'," + now() + "}");
    until(
        () ->
            outcome(0, "lyon").getInteger("played") == 2
                && outcome(0, "lyon").getLong("uplinkBytes") >= 3 * 250_000);
    assertThat(object(0, "rehearsal").getString("text")).contains("came from hq-1");
    assertThat(origin.requests()).isEmpty();

    get(1, "/film.m3u8");
    until(() -> outcome(0, "lyon").getLong("gaveWaySeconds") >= 1);
    long carried = outcome(0, "lyon").getLong("uplinkBytes");
    play(1, "/0.ts");
    until(() -> outcome(0, "lyon").getLong("gaveWaySeconds") >= 4);

    assertThat(outcome(0, "lyon").getLong("uplinkBytes")).isEqualTo(carried);
    assertThat(
            object(2, "timeline?scope=sites")
                .getJsonObject("total")
                .getJsonObject("bytes")
                .getLong("fromOrigin"))
        .isEqualTo(
            origin.requests().stream().filter(request -> request.path().endsWith(".ts")).count()
                * SEGMENT);
  }

  @Test
  void aSetTimeOutlastsARestartAndAMemberPlaysOnlyWhatItMayFetch() throws Exception {
    film();
    members(List.of("hq-1"));
    site.add(settings -> named("lyon-1").apply(settings).with("origin", "http://127.0.0.1:1"));
    site.awaitConnected();
    order(
        0,
        "{'url':'"
            + origin.url()
            + "/film.m3u8','at':'"
            + Instant.now().plus(Duration.ofDays(3))
            + "'}");
    awaitState(1, "waiting");
    site.stop(1);
    site.stop(0);
    ahead.set(Duration.ofDays(3));
    site.restart(0, named("hq-1"));
    site.restart(
        1, settings -> named("lyon-1").apply(settings).with("origin", "http://127.0.0.1:1"));
    site.awaitConnected();

    until(
        () ->
            outcome(0, "hq").getString("verdict").equals("holds")
                && outcome(0, "lyon").getString("cause").contains("do not allow that URL"));
    assertThat(outcome(0, "lyon").getString("verdict")).isEqualTo("unknown");
  }

  @Test
  void anOrderThatIsWrongOrNotSignedIsRefusedWithItsCause() throws Exception {
    members(List.of("hq-1"));
    Map.of(
            "{'duration':'2h'}",
            "1s to 1h",
            "{'bitrate':'1Gbit'}",
            "100Mbit",
            "{'sites':['oslo']}",
            "there are hq",
            "{'at':'2001-01-01T00:00Z'}",
            "has passed",
            "{'at':'soon'}",
            "07:30",
            "{'url':'http://127.0.0.1:1/a.m3u8'}",
            "--allow-host",
            "{'site':'hq'}",
            "as a list")
        .forEach(
            (body, cause) ->
                assertThat(call(0, "POST", "rehearsals", body).text()).contains("error", cause));

    OperatorKey.writeNew(folder.resolve("operator"));
    site.add(
        settings ->
            named("hq-2")
                .apply(settings)
                .with("trust-operator", folder.resolve("operator.pub").toString()));
    site.awaitConnected();
    assertThat(call(1, "POST", "rehearsals", "{}").text()).contains("--operator-key");
    order(0, "{" + now() + "}");
    until(
        () ->
            outcome(0, "hq").getInteger("played") == 1
                && outcome(0, "hq")
                    .getJsonArray("troubled")
                    .encode()
                    .contains("did not take the order"));
    assertThat(list(1, "rehearsals")).isEmpty();
  }
}
