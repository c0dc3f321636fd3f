package dev.eddy.cli;

import static dev.eddy.testkit.Until.until;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.Node;
import dev.eddy.gateway.StartException;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.RawConnection;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What stays inside a node. Every secret here has the same word in it. */
@IntegrationTest
class SecretsTest {
  private static final String WORD = "hunter2";
  private static final String TOKEN = "?token=" + WORD + "-token";
  private static final String[] CREDENTIALS = {
    "Cookie", "id=" + WORD + "-cookie",
    "Authorization", "Bearer " + WORD + "-bearer",
    "Referer", "https://page.test/watch" + TOKEN
  };

  @TempDir Path folder;
  private final TestOrigin origin = new TestOrigin();
  private final byte[] segment = Bytes.random(1, 300_000);

  @AfterEach
  void closeOrigin() {
    origin.close();
  }

  private Node node(String name, String key, String... more) throws IOException, StartException {
    SwarmKey.generate().writeNew(folder.resolve(key));
    Settings settings =
        Settings.of(
            "origin",
            origin.url(),
            "listen",
            "127.0.0.1:0",
            "admin",
            "127.0.0.1:0",
            "p2p-listen",
            "/ip4/127.0.0.1/tcp/0",
            "swarm-key",
            folder.resolve(key).toString(),
            "data-dir",
            folder.resolve(name).toString());
    for (int i = 0; i < more.length; i += 2) {
      settings = settings.with(more[i], more[i + 1]);
    }
    return Node.start(settings);
  }

  private static Reply echoing(Reply reply, TestOrigin.Seen request) {
    return reply.cacheControl("public, max-age=60").header("Link", "<" + request.target() + ">");
  }

  @Test
  void noCredentialReachesALogAPeerOrTheDisk() throws Exception {
    String playlist =
        "#EXTM3U\n#EXT-X-KEY:METHOD=AES-128,URI=\"k\"\n#EXTINF:2,\ns.ts%s\n#EXT-X-ENDLIST\n";
    origin.on("/all.m3u8", request -> echoing(Reply.text(playlist.formatted("")), request));
    origin.on("/own.m3u8", request -> echoing(Reply.text(playlist.formatted(TOKEN)), request));
    origin.on("/k", request -> echoing(Reply.text(WORD + "-aes-128-"), request));
    origin.on(
        "/s.ts",
        request ->
            echoing(Reply.hashTagged(segment), request)
                .header("Set-Cookie", "new-" + request.header("Cookie")));
    // In a folder of its own, or the site would learn that s.ts may vary by cookie too.
    origin.on(
        "/apart/vary.ts",
        request -> echoing(Reply.text("media"), request).header("Vary", "Cookie"));
    origin.on("/private.ts", request -> Reply.text(request.header("Authorization")));
    origin.on("/moved.ts", Reply.redirect("/s.ts" + TOKEN));
    origin.on("/loop.ts", Reply.redirect("/loop.ts" + TOKEN));
    origin.on("/error.ts", Reply.status(500));
    origin.on("/dropped.ts", Reply.file(segment).droppingAt(0));

    try (Node peer = node("peer", "key", "role", "seeder", "latency-threshold", "20s");
        EddyProcess node = serve(peer.status().addresses().get(0))) {
      String url = node.awaitOut("players +(\\S+)\\R");
      until(() -> peer.status().peers() == 1);
      for (String name :
          "all.m3u8 own.m3u8 k s.ts apart/vary.ts moved.ts loop.ts error.ts dropped.ts private.ts"
              .split(" ", -1)) {
        Response.from(url + "/" + name + TOKEN, CREDENTIALS);
      }
      Response shared = Response.from(peer.playerUrl() + "/s.ts", "Cookie", "id=other");
      assertThat(shared.cacheStatus()).endsWith("detail=swarm");
      assertThat(shared.response().headers().toString()).doesNotContain(WORD);
      assertThat(node.terminate()).isZero();
    }

    assertThat(origin.requests("/s.ts"))
        .filteredOn(seen -> !seen.header("Cookie").equals("id=other"))
        .isNotEmpty()
        .allMatch(seen -> seen.header("X-Key").contains(WORD));
    try (Stream<Path> all = Files.walk(folder)) {
      List<Path> naming = all.filter(Files::isRegularFile).toList();
      assertThat(naming).filteredOn(file -> holds(file, WORD)).isEmpty();
      // The search does see into both caches and both logs.
      assertThat(naming.stream().filter(file -> holds(file, "/s.ts")).map(Path::toString))
          .anyMatch(file -> file.contains("/peer/records/"))
          .anyMatch(file -> file.contains("/data/records/"))
          .anyMatch(file -> file.endsWith("access.log"));
      assertThat(naming).anyMatch(file -> file.endsWith("err") && holds(file, "redirected more"));
    }
  }

  private EddyProcess serve(String peer) throws IOException {
    String flags =
        "serve --listen 127.0.0.1:0 --admin 127.0.0.1:0 --p2p-listen /ip4/127.0.0.1/tcp/0"
            + " --data-dir data --access-log access.log --log-level debug --latency-threshold 20s"
            + " --swarm-key ../key --ignore-query token --origin %s --peer %s"
            + " --admin-token %s-admin-token --origin-header X-Key:%s-header";
    return new EddyProcess(folder, flags.formatted(origin.url(), peer, WORD, WORD).split(" "));
  }

  private static boolean holds(Path file, String text) {
    try {
      return Files.readString(file, ISO_8859_1).contains(text);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void aNodeWithTheWrongKeyLearnsNothing() throws Exception {
    origin.on("/s.ts", Reply.file(segment));
    try (Node member = node("member", "key", "delay-log", "off")) {
      assertThat(Response.from(member.playerUrl() + "/s.ts").body()).isEqualTo(segment);
      String address = member.status().addresses().get(0);
      try (Node stranger =
          node(
              "stranger", "other", "peer", address, "origin-access", "never", "delay-log", "off")) {
        assertThat(Response.from(stranger.playerUrl() + "/s.ts").status()).isEqualTo(504);
        assertThat(stranger.status().peers()).isZero();
      }
      assertThat(member.status().bytes().uploaded()).isZero();

      // All that the port says is a nonce of 24 bytes and an enciphered greeting.
      try (RawConnection caller =
          new RawConnection("tcp://127.0.0.1:" + Multiaddr.parse(address).port())) {
        String heard = caller.send("n".repeat(24) + "\u0013/multistream/1.0.0\n").read(4096);
        assertThat(heard.length()).isBetween(24, 24 + 32);
        assertThat(heard).doesNotContain("multistream");
      }
    }
  }
}
