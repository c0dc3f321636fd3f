package dev.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Tools;
import io.vertx.core.json.JsonObject;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Real pages in Chromium, in a network namespace of their own. */
@IntegrationTest
class BrowserPeersTest {
  @Test
  void fourPlayersShareHlsAndDashFromTheCdnAndPlayOnWhenTheNodeDies() throws Exception {
    List<JsonObject> pages =
        play(
            "--pages=4 --format=fmp4 --stream=vod --kbits=300 --players=hlsjs-cmcd,shaka-dash,videojs,dashjs --apart=2 --settling=12 --kill-node=0 --seconds=4");

    assertThat(pages.subList(1, 4)).allMatch(page -> page.getLong("fromPeers") > 0);
    assertThat(pages)
        .allMatch(page -> page.getJsonArray("warnings").encode().contains("has gone away"));
  }

  @Test
  void aLiarAndAPolicyCostTheirOwnSharingAndTheFirstScriptStillShares() throws Exception {
    List<JsonObject> pages =
        play(
            "--pages=5 --from=node --scripts=eddy,eddy,released,released,eddy --faults=lies,,,,policy --settling=0 --seconds=16");

    assertThat(pages.get(1).getLong("fromPeers")).isZero();
    assertThat(pages.get(2).getLong("fromPeers") + pages.get(3).getLong("fromPeers")).isPositive();
    assertThat(pages.get(4).getJsonArray("warnings").encode()).contains("connect-src");
  }

  @Test
  void twoVendorsPagesPlayThroughAProxyAndOnWhenItIsKilled() throws Exception {
    Tools.require("openssl");

    assertThat(new JsonObject(run("vendors.mjs", List.of())).getInteger("firstSegments"))
        .isEqualTo(2);
  }

  /** What the script printed. It is given the options, and then the command of Eddy. */
  private static String run(String script, List<String> options) throws Exception {
    Stream.of("ffmpeg", "chromium", "ip", "node").forEach(Tools::require);
    String unshare = Tools.require("unshare").toString();
    assumeTrue(
        new ProcessBuilder(unshare, "-rn", "true").start().waitFor() == 0,
        "cannot make a network namespace");
    assumeTrue(
        System.getenv("CI") != null || Files.exists(Tools.root().resolve("node_modules/video.js")),
        "npm ci has not been run");
    List<String> command =
        new ArrayList<>(
            List.of(
                unshare,
                "-rn",
                "node",
                Tools.root().resolve("load-tests/src/test/pages/" + script).toString()));
    command.addAll(options);
    command.addAll(ChildJvm.command());
    command.add(Eddy.class.getName());
    Process run = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(run.getInputStream().readAllBytes(), UTF_8);
    assertThat(run.waitFor()).as(output).isZero();

    return output;
  }

  /** What each page saw. All have played, with no error of decoding or of the script. */
  private static List<JsonObject> play(String options) throws Exception {
    String output = run("run.mjs", List.of((options + " --").split(" ")));
    List<JsonObject> pages =
        new JsonObject(output).getJsonArray("pages").stream().map(JsonObject.class::cast).toList();
    assertThat(pages)
        .as(output)
        .allMatch(
            page ->
                page.getDouble("played") > 0
                    && !page.getJsonArray("errors")
                        .encode()
                        .matches(".*([pP]ars|[aA]ppend|Error:).*"));
    return pages;
  }
}
