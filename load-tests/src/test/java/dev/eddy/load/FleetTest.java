package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalTime;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Figures of real members, through each view. */
class FleetTest extends FleetFixture {
  private long siteHour(int node) {
    return object(node, "timeline?last=1h&scope=site")
        .getJsonObject("total")
        .getJsonObject("bytes")
        .getLong("delivered");
  }

  @Test
  void anyMemberListsEverySiteTheWorstFirstAndSaysWhoIsMissing() throws Exception {
    members(List.of("hq-1", "lyon-1", "lyon-2", "porto-1"));
    play(1, "/a.ts");
    play(2, "/a.ts");
    play(3, "/b.ts");
    until(
        () ->
            row(list(0, "sites"), "porto").getJsonObject("bytes").getLong("delivered") == SEGMENT);

    for (int node = 0; node < 4; node++) {
      JsonArray sites = list(node, "sites");
      assertThat(rows(sites).map(row -> row.getString("name") + " " + row.getInteger("members")))
          .containsExactly("porto 1", "lyon 2", "hq 1");
      assertThat(row(sites, "lyon").getJsonObject("bytes"))
          .isEqualTo(object(1, "site").getJsonObject("bytes"));
      assertThat(
              row(sites, "lyon")
                  .getJsonObject("versions")
                  .getInteger(object(0, "status").getString("version")))
          .isEqualTo(2);
    }
    assertThat(call(3, "GET", "report?scope=sites&last=1h", "").text())
        .contains("Site lyon", "Site porto", "Viewers got 3 MB");

    site.stop(2);
    until(() -> row(list(3, "sites"), "lyon").getJsonArray("missing").encode().contains("stopped"));
    JsonObject missing = row(list(3, "sites"), "lyon").getJsonArray("missing").getJsonObject(0);
    assertThat(missing.getString("name") + " " + missing.getString("address"))
        .isEqualTo("lyon-2 127.0.0.1");
  }

  @Test
  void aSegmentThatWasFetchedAheadHasTheSourceThatBroughtIt() throws Exception {
    origin.on(
        "/film.m3u8",
        Reply.text(
            "#EXTM3U\n#EXT-X-TARGETDURATION:2\n"
                + IntStream.range(0, 6)
                    .mapToObj(n -> "#EXTINF:2,\n" + n + ".ts\n")
                    .collect(Collectors.joining())
                + "#EXT-X-ENDLIST\n"));
    members(List.of("lyon-1", "lyon-2"), "prefetch", "2");
    for (int node : List.of(0, 1, 1)) {
      get(node, "/film.m3u8");
      IntStream.range(0, 6).forEach(n -> play(node, "/" + n + ".ts"));
    }

    JsonObject expected =
        JsonObject.of("cache", 6 * SEGMENT, "swarm", 6 * SEGMENT, "origin", 6 * SEGMENT);
    assertThat(object(0, "status").getJsonObject("bySource").getLong("cache")).isZero();
    assertThat(object(0, "site").getJsonObject("bySource")).isEqualTo(expected);
    assertThat(object(1, "timeline?scope=site").getJsonObject("total").getJsonObject("bySource"))
        .isEqualTo(expected);
  }

  @Test
  void twoMembersGiveTheSameHistoryAfterRestartsAndOnesPartOutlastsItsLeaving() throws Exception {
    setClocks(LocalTime.of(23, 57, 1));
    members(List.of("lyon-1", "lyon-2"));
    for (int node = 0; node < 2; node++) {
      play(0, "/before" + node + ".ts");
      play(1, "/before" + node + ".ts");
      site.stop(node);
      play(1 - node, "/alone" + node + ".ts");
      site.restart(node, named("lyon-" + (node + 1)));
      site.awaitConnected();
    }
    until(() -> siteHour(0) == 6 * SEGMENT && siteHour(1) == 6 * SEGMENT);

    setClocks(LocalTime.of(23, 59, 1));
    awaitSamples();
    play(1, "/last.ts");
    awaitSamples();
    setClocks(LocalTime.of(0, 0, 20));
    awaitSamples();
    setClocks(LocalTime.of(0, 0, 31));
    until(() -> storesOthers(0));
    site.stop(1);

    assertThat(siteHour(0))
        .as("its own three, and what it was told of the other's")
        .isEqualTo(4 * SEGMENT);
    assertThat(object(0, "timeline?last=1h&scope=site").getJsonArray("missing").encode())
        .contains("lyon-2");
    assertThat(call(0, "GET", "report?last=1h&scope=site", "").text())
        .containsPattern("23:58 UTC to\\S* ?\\S+ 23:59 UTC");
  }

  private void awaitSamples() {
    long now = Instant.now().plus(ahead.get()).toEpochMilli();
    until(
        () ->
            !list(0, "history?since=" + now).isEmpty()
                && !list(1, "history?since=" + now).isEmpty());
  }

  private boolean storesOthers(int node) throws IOException {
    try (Stream<Path> days = Files.list(site.dataDir(node).resolve("history"))) {
      for (Path day : days.toList()) {
        if (Files.readString(day).contains("others")) {
          return true;
        }
      }
      return false;
    }
  }

  @Test
  void theFlagThatAnotherMemberLacksIsNamedUntilItHasIt() throws Exception {
    members(List.of("lyon-1"));
    site.add(settings -> named("lyon-2").apply(settings).with("allow-host", "media.example.com"));
    until(
        () ->
            object(1, "status")
                .getJsonArray("advice")
                .encode()
                .matches(".*lyon-1.*add --allow-host media.example.com there.*"));

    site.stop(0);
    site.restart(
        0, settings -> named("lyon-1").apply(settings).with("allow-host", "*.example.com"));
    site.awaitConnected();
    assertThat(object(1, "status").getJsonArray("advice").encode()).doesNotContain("lyon-1");
  }
}
