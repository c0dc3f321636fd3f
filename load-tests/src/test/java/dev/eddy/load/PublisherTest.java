package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.hls.manifest.Manifest;
import dev.eddy.hls.manifest.SigningKey;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PublisherTest extends PatientSiteFixture {
  private static final String PLAYLIST =
      "#EXTM3U\n" + Manifest.MARK + "\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\na.ts\n#EXT-X-ENDLIST\n";
  private static final byte[] FORGED = Bytes.random(13, SEGMENT);

  private final SigningKey key = SigningKey.generate();

  private byte[] manifest(String signedFor, long sequence, byte[] segment) {
    return new Manifest(
            signedFor,
            sequence,
            Map.of(
                "a.ts",
                Manifest.Entry.of(segment),
                "i.m3u8",
                Manifest.Entry.of(PLAYLIST.getBytes(UTF_8))))
        .sign(key);
  }

  private void publish(String path, byte[] manifest) {
    origin.on(path + "i.m3u8", Reply.text(PLAYLIST));
    origin.on(path + Manifest.NAME, Reply.file(manifest).cacheControl("no-cache"));
  }

  /** Beside a seeder, which owns everything and signs whatever the origin gives it. */
  private int wary(String originAccess) throws Exception {
    key.write(folder.resolve("publisher"));
    start(1, "role", "seeder");
    int node =
        site.add(
            s ->
                s.with("role", "peer")
                    .with("origin-access", originAccess)
                    .with("trust-publisher", folder.resolve("publisher.pub").toString()));
    site.awaitConnected();
    return node;
  }

  /** The seeder comes to hold other bytes than the origin has, under a good record of its own. */
  private void poison(String path) {
    origin.on(path, Reply.file(FORGED));
    assertThat(get(0, path).body()).isEqualTo(FORGED);
    origin.on(path, Reply.file(segment(path)));
  }

  @Test
  void aLyingOwnerGetsNoByteToAViewer() throws Exception {
    publish("/good/", manifest("good/", 1, segment("/good/a.ts")));
    publish("/film/", manifest("film/", 1, segment("/film/a.ts")));
    int node = wary("always");
    poison("/film/a.ts");
    poison("/unsigned/a.ts");

    assertThat(get(node, "/good/a.ts").cacheStatus()).endsWith("detail=swarm");
    for (String path : List.of("/film/a.ts", "/unsigned/a.ts")) {
      Response got = get(node, path);
      assertThat(got.body()).isEqualTo(segment(path));
      assertThat(got.cacheStatus()).endsWith("origin-untrusted");
    }
  }

  @Test
  void withNoOriginAccessNeitherAnOlderManifestNorAnotherTitlesIsBelieved() throws Exception {
    publish("/film/", manifest("film/", 2, segment("/film/a.ts")));
    publish("/swapped/", manifest("film/", 3, FORGED));
    int node = wary("never");
    poison("/film/a.ts");
    poison("/swapped/a.ts");
    assertThat(get(node, "/film/i.m3u8").text()).isEqualTo(PLAYLIST);
    publish("/film/", manifest("film/", 1, FORGED));

    until(
        () -> {
          assertThat(get(node, "/film/a.ts").status()).isEqualTo(504);
          return origin.requests("/film/" + Manifest.NAME).size() > 2;
        });
    assertThat(get(node, "/swapped/a.ts").status()).isEqualTo(504);
  }

  @Test
  void aPinCarriesItsManifest() throws Exception {
    publish("/film/", manifest("film/", 1, segment("/film/a.ts")));
    int node = wary("never");
    assertThat(get(node, "/film/i.m3u8").text()).isEqualTo(PLAYLIST);
    for (int pinning : List.of(0, node)) {
      String pins = site.node(pinning).adminUrl() + "/api/pins";
      Response.send("POST", pins, "{\"url\":\"/film/i.m3u8\"}").join();
      until(() -> Response.from(pins).text().contains("\"complete\",\"objects\":3"));
      origin.close();
    }
    site.stop(0);

    assertThat(get(node, "/film/a.ts").body()).isEqualTo(segment("/film/a.ts"));
  }
}
