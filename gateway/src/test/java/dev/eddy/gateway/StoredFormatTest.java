package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.eddy.gateway.delaylog.DelayRow;
import dev.eddy.gateway.delaylog.DelaySource;
import dev.eddy.gateway.delaylog.Window;
import dev.eddy.hls.manifest.Manifest;
import dev.eddy.hls.manifest.PublisherKey;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.discovery.MembersFile;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The fixtures were written by released nodes, and must open in every later version as they are.
 */
class StoredFormatTest extends NodeFixture {
  private static final Path FIXTURE = Tools.root().resolve("gateway/src/test/resources/format-1");

  /** As the fixture's URLs have it. The node is given no access to it. */
  private static final String ORIGIN = "http://127.0.0.1:18900";

  private static final String MEMBER = "12D3KooWAqYkKBRD2hive9729ipeMpLguAWTxgqEHtyruRUiA4h7";

  private Path data;

  @BeforeEach
  void copyTheFixture() throws IOException {
    copy("data");
  }

  private void copy(String name) throws IOException {
    data = folder.resolve(name);
    for (Path file : files(FIXTURE.resolve(name)).keySet()) {
      Files.createDirectories(data.resolve(file).getParent());
      Files.copy(FIXTURE.resolve(name).resolve(file), data.resolve(file));
    }
  }

  private static Map<Path, String> files(Path root) throws IOException {
    Map<Path, String> files = new TreeMap<>();
    try (var all = Files.walk(root)) {
      for (Path file : all.filter(Files::isRegularFile).toList()) {
        files.put(root.relativize(file), Files.readString(file, ISO_8859_1));
      }
    }
    return files;
  }

  private Node open() {
    return start(
        "origin",
        ORIGIN,
        "origin-access",
        "never",
        "data-dir",
        data.toString(),
        "delay-log",
        "sqlite");
  }

  @Test
  void version1OpensWhole() throws Exception {
    Node node = open();
    List<DelayRow> rows = new ArrayList<>();
    DelaySource.of(data, Window.ALL).scan(rows::add);

    assertThat(node.status().peerId())
        .isEqualTo("12D3KooWM7KD7eHG6yTzodDDvKdVeAQojxQ32NQPQ89kuFfNghQf");
    assertThat(rows).hasSize(3).allMatch(row -> row.localPeer().equals(node.status().peerId()));
    assertThat(get("/cached.ts").text()).isEqualTo("a cached segment\n\n");
    assertThat(get("/film/a.ts").text()).isEqualTo("a pinned segment\n\n");
    until(
        () ->
            Response.from(node.adminUrl() + "/api/pins")
                .text()
                .contains("\"complete\",\"objects\":3"));
    Manifest manifest =
        Manifest.open(
            get("/film/" + Manifest.NAME).body(),
            List.of(PublisherKey.read(FIXTURE.resolve("publisher.pub"))));
    assertThat(manifest.files()).containsEntry("a.ts", Manifest.Entry.of(get("/film/a.ts").body()));
  }

  @Test
  void everyFileOfANodeHasANameThatWindowsAndMacosTake() throws IOException {
    Path kept = folder.resolve("kept");
    origin.otherwise(request -> Reply.text("x"));
    start("data-dir", kept.toString(), "delay-log", "sqlite");
    get("/CON/A:b%2A%3F.ts?x=%7C");
    node().close();

    // One case, no reserved sign or device, and far from 260 characters.
    assertThat(Stream.of(kept, FIXTURE.resolve("data"), FIXTURE.resolve("site-data")))
        .allSatisfy(
            root ->
                assertThat(files(root).keySet())
                    .isNotEmpty()
                    .map(name -> name.toString().replace('\\', '/'))
                    .allMatch(name -> name.matches("[a-z0-9./-]{1,80}[a-z0-9]"))
                    .noneMatch(
                        name -> name.matches("(.*/)?(con|prn|aux|nul|com\\d|lpt\\d)([./].*)?")));
  }

  @Test
  void theFolderOfASitesMemberOpensWhole() throws Exception {
    copy("site-data");
    SwarmKey.generate().writeNew(folder.resolve("swarm.key"));
    Node node =
        start(
            "origin",
            ORIGIN,
            "origin-access",
            "never",
            "data-dir",
            data.toString(),
            "delay-log",
            "sqlite",
            "delay-retention",
            "36500d",
            "swarm-key",
            folder.resolve("swarm.key").toString());
    List<DelayRow> rows = new ArrayList<>();
    DelaySource.of(data, Window.ALL).scan(rows::add);

    assertThat(node.status().peerId())
        .isEqualTo("12D3KooWKi3VmveQKSJjyNzJ4VoLRHrhiHZTneUxvQGxYtVQobYb");
    assertThat(rows).hasSize(7).filteredOn(row -> MEMBER.equals(row.remotePeer())).hasSize(2);
    for (int i = 1; i <= 6; i++) {
      assertThat(get("/s" + i + ".ts").text()).isEqualTo("segment " + i + " of the site\n");
    }
    assertThat(get("/film/a.ts").text()).isEqualTo("a pinned segment of the site\n");
    until(
        () ->
            Response.from(node.adminUrl() + "/api/pins")
                .text()
                .contains("\"complete\",\"objects\":2"));
    node.close();
    assertThat(new MembersFile(data.resolve("members")).read())
        .containsExactly(Multiaddr.parse("/ip4/127.0.0.1/tcp/18902/p2p/" + MEMBER));
  }

  @ParameterizedTest
  @CsvSource({
    "format,eddy-data 1,eddy-data 2",
    "pins/list.json,'\"version\" : 1','\"version\" : 2'"
  })
  void aNewerFormatIsRefusedAndLeftUntouched(String file, String was, String now)
      throws IOException {
    Files.writeString(data.resolve(file), Files.readString(data.resolve(file)).replace(was, now));
    Map<Path, String> before = files(data);

    assertThatThrownBy(this::open).hasMessageContaining("format version 2");
    assertThat(files(data)).isEqualTo(before);
  }

  @Test
  void aDamagedLogAndListOfPinsAreSetAsideAndNoPinnedBlockIsLost() throws IOException {
    Files.writeString(data.resolve("delays.db"), "no database ".repeat(100));
    Files.writeString(data.resolve("pins/list.json"), "{\"version\":");
    open();

    assertThat(data.resolve("delays.db.damaged")).content().startsWith("no database");
    assertThat(data.resolve("pins/list.json.damaged")).exists();
    assertThat(get("/film/a.ts").text()).isEqualTo("a pinned segment\n\n");
  }

  @Test
  void aFlippedPinnedBlockIsNeverServed() throws IOException {
    for (Map.Entry<Path, String> file : files(data).entrySet()) {
      if (file.getValue().startsWith("a pinned")) {
        Files.writeString(data.resolve(file.getKey()), file.getValue().replace('p', 'q'));
      }
    }
    Node node = open();

    assertThat(get("/film/a.ts").status()).isEqualTo(504);
    until(() -> Response.from(node.adminUrl() + "/api/pins").text().contains("\"objectsHeld\":2"));
  }

  @Test
  void withADiskThatCannotBeWrittenItServesFromMemoryAndSaysSo() throws IOException {
    Path blocks = folder.resolve("broken/blocks");
    origin.on("/a.ts", Reply.file(Bytes.random(1, 1000)));
    start("data-dir", blocks.getParent().toString());
    Files.delete(blocks);
    Files.writeString(blocks, "a file in the way, which stops even root");

    get("/a.ts");
    until(
        () -> Response.from(node().adminUrl() + "/metrics").text().contains("eddy_disk_failing 1"));
    assertThat(get("/a.ts").cacheStatus()).isEqualTo("Eddy; hit");
  }
}
