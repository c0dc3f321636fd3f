package dev.eddy.cli;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.cli.faults.MountNamespace;
import dev.eddy.cli.faults.TestDns;
import dev.eddy.load.Link;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Ffmpeg;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * A node's process with the system's resolver, a DNS server of the test's own, and a small disk.
 */
@IntegrationTest
@EnabledOnOs(value = OS.LINUX, disabledReason = "it makes a mount namespace")
class DnsAndDiskTest {
  private static final int MIB = 1 << 20;

  @TempDir Path folder;
  @AutoClose private final TestOrigin first = new TestOrigin();
  @AutoClose private final TestOrigin second = new TestOrigin();
  @AutoClose private MountNamespace namespace;
  private String players;
  private String admin;

  @BeforeEach
  void open() throws IOException {
    namespace = new MountNamespace(folder);
    first.otherwise(request -> Reply.text("first").cacheControl("no-store"));
    second.otherwise(request -> Reply.text("second").cacheControl("no-store"));
  }

  private EddyProcess serve(String data, String flags) throws IOException {
    List<String> all =
        new ArrayList<>(List.of("serve", "--data-dir", folder.resolve(data).toString()));
    all.addAll(List.of(("--listen 127.0.0.1:0 --admin 127.0.0.1:0 " + flags).split(" ")));
    EddyProcess node = new EddyProcess(namespace.launcher(), folder, all.toArray(String[]::new));
    players = node.awaitOut("(?s)players +(\\S+).*ready");
    admin = node.awaitOut("admin +(\\S+)");
    return node;
  }

  private static Link at(int address, int port, TestOrigin origin) {
    return Link.from(
        new InetSocketAddress("127.0.0." + address, port), URI.create(origin.url()).getPort());
  }

  private String get(String path) {
    return Response.from(players + path).text();
  }

  private String metrics() {
    return Response.from(admin + "/metrics").text();
  }

  @Test
  void theBackupAndAllowedHostsAreFollowedToANewAddressOnAnotherNetworksDns() throws IOException {
    try (TestDns office = new TestDns();
        TestDns home = new TestDns();
        Link old = at(2, 0, first);
        Link moved = at(3, old.port(), second)) {
      String port = ":" + moved.port();
      for (String name : List.of("backup.test", "edge.test")) {
        office.point(name, 9, 2);
        home.point(name, 3);
      }
      namespace.use(office);
      try (EddyProcess node =
          serve(
              "data",
              "--origin http://gone.test --backup-origin http://backup.test"
                  + port
                  + " --allow-host edge.test"
                  + port)) {
        List<String> paths = List.of("/a", "/_eddy/http/edge.test" + port + "/a");
        assertThat(paths).map(this::get).containsOnly("first");

        namespace.use(home);
        until(() -> paths.stream().map(this::get).toList().equals(List.of("second", "second")));
        assertThat(metrics()).contains("{event=\"address-changed\"} 2");
        assertThat(node.err()).containsOnlyOnce("has moved to");
      }
    }
  }

  @Test
  void aProxyAndAPeerAreFollowedByName() throws IOException {
    SwarmKey.generate().writeNew(folder.resolve("key"));
    String member =
        "--origin http://origin.test --swarm-key "
            + folder.resolve("key")
            + " --p2p-listen /ip4/127.0.0.4/tcp/0";
    try (TestDns dns = new TestDns();
        Link old = at(2, 0, first);
        Link moved = at(3, old.port(), second);
        EddyProcess peer = serve("peer", member)) {
      dns.point("proxy.test", 2);
      dns.point("peer.test", 9);
      namespace.use(dns);
      try (EddyProcess node =
          serve(
              "data",
              member
                  + " --origin-proxy http://proxy.test:"
                  + moved.port()
                  + " --peer /dns4/peer.test/tcp/"
                  + peer.awaitOut("/tcp/(\\d+)"))) {
        assertThat(get("/a")).isEqualTo("first");

        dns.point("proxy.test", 3);
        until(() -> get("/a").equals("second"));
        assertThat(node.err()).contains("proxy.test has moved");
        assertThat(metrics()).contains("eddy_peers 0");
        dns.point("peer.test", 4);
        until(() -> metrics().contains("eddy_peers 1"));
      }
    }
  }

  @Test
  void aFullDiskShrinksTheCacheKeepsThePinsAndOutlastsARestart() throws Exception {
    Path disk = namespace.mountDisk(folder.resolve("data"), 12);
    first.otherwise(request -> Reply.file(Bytes.random(request.path().hashCode(), MIB)));
    first.on(
        "/pin.m3u8",
        Reply.text("#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\npin.ts\n#EXT-X-ENDLIST\n"));
    String flags = "--memory-cache 2MiB --origin " + first.url();
    try (EddyProcess node = serve("data", flags)) {
      Response.send(
              "POST",
              admin + "/api/pins",
              "{\"url\":\"/pin.m3u8\"}",
              "Content-Type",
              "application/json")
          .join();
      until(() -> Response.from(admin + "/api/pins").text().contains("\"complete\""));
      for (int i = 0; i < 30; i++) {
        assertThat(Response.from(players + "/" + i + ".ts").body()).hasSize(MIB);
      }
      assertThat(node.terminate()).isZero();
      assertThat(node.err())
          .containsOnlyOnce("The disk is full")
          .doesNotContain("cannot be written");
    }

    MountNamespace.fill(disk);
    try (EddyProcess node = serve("data", flags)) {
      for (String path : List.of("/pin.ts", "/29.ts", "/new.ts")) {
        assertThat(Response.from(players + path).body())
            .isEqualTo(Bytes.random(path.hashCode(), MIB));
        assertThat(first.requests(path)).as(path).hasSize(1);
      }
      until(() -> metrics().matches("(?s).*event=\"disk-full\"} [1-9].*"));
      assertThat(node.terminate()).isZero();
    }
  }

  @Test
  void aPackageThatDoesNotFitOnTheDiskIsNotPublished() throws Exception {
    Ffmpeg.run(
        folder,
        "-f lavfi -i testsrc=320x180:d=8,noise=alls=60:allf=t -c:v libx264 -preset ultrafast -g 25 -b:v 2M film.mp4");
    Path disk = namespace.mountDisk(folder.resolve("www"), 1);
    try (EddyProcess run =
        new EddyProcess(
            namespace.launcher(),
            folder,
            "package",
            folder.resolve("film.mp4").toString(),
            "--copy",
            "--out",
            folder.resolve("www/film").toString())) {
      assertThat(run.awaitExit()).as(run.err()).isOne();
      assertThat(run.err()).contains("is the disk of --out full?");
    }
    assertThat(disk).isEmptyDirectory();
  }
}
