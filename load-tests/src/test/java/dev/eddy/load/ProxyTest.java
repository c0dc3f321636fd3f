package dev.eddy.load;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The players' port as a proxy, in plain HTTP. {@code BrowserPeersTest} has HTTPS, in Chromium. */
class ProxyTest extends SiteFixture {
  private final TestOrigin vendor = new TestOrigin();

  @AfterEach
  void close() {
    vendor.close();
  }

  private String send(String line, String... fields) throws IOException {
    URI node = URI.create(url(0, ""));
    try (Socket socket = new Socket(node.getHost(), node.getPort())) {
      socket
          .getOutputStream()
          .write(
              (line
                      + " HTTP/1.1\r\nHost: any\r\nConnection: close\r\n"
                      + String.join("", fields)
                      + "\r\n")
                  .getBytes(US_ASCII));
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }
  }

  @Test
  void aProxysClientGetsEachHostsLinksAndCookiesAsTheyWereSent() throws Exception {
    String playlist =
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n" + vendor.url() + "/s.ts\n#EXT-X-ENDLIST\n";
    origin.on("/i.m3u8", Reply.text(playlist));
    vendor.on("/s.ts", Reply.file(segment("/s")).header("Set-Cookie", "seat=2; Path=/live"));
    start(1, "proxy", "true", "allow-host", vendor.host());

    assertThat(send("GET " + origin.url() + "/i.m3u8")).endsWith(playlist);
    assertThat(get(0, "/i.m3u8").text()).contains("_eddy/http/" + vendor.host());
    assertThat(send("GET " + vendor.url() + "/s.ts", "Cookie: seat=1\r\n").substring(0, 1000))
        .containsIgnoringCase("Set-Cookie: seat=2; Path=/live\r\n")
        .doesNotContain("eddy1~");
    assertThat(vendor.requests().get(0).header("Cookie")).isEqualTo("seat=1");
    assertThat(get(0, "/_eddy/http/" + vendor.host() + "/s.ts").header("Set-Cookie"))
        .contains("eddy1~")
        .doesNotContain("As-Sent");
  }

  @Test
  void itServesOnlyItsOwnHosts() throws Exception {
    start(1, "proxy", "true");

    assertThat(send("GET " + vendor.url() + "/s.ts")).startsWith("HTTP/1.1 403");
    assertThat(send("CONNECT " + vendor.host()))
        .startsWith("HTTP/1.1 403")
        .contains("only for --origin");
    assertThat(vendor.requests()).isEmpty();
  }

  @Test
  void itServesOnlyItsOwnClients() throws Exception {
    start(1, "proxy", "true", "allow-client", "192.0.2.0/24");

    assertThat(
            List.of(
                send("GET " + origin.url() + "/s.ts"),
                send("CONNECT " + origin.host()),
                send("GET /_eddy/proxy.pac")))
        .allMatch(answer -> answer.startsWith("HTTP/1.1 403") && answer.contains("--allow-client"));
  }

  @Test
  void thePacFileSendsOnlyWhatTheNodeCanServeAndFallsBackToDirect() throws Exception {
    start(1, "proxy", "true", "allow-host", "*.cdn.test");
    String calls =
        Stream.of(
                origin.url() + "/a",
                "http://a.b.cdn.test/",
                "http://a.cdn.test:81/",
                "https://a.cdn.test/",
                "http://xcdn.test/",
                "ws://a.cdn.test/")
            .map(
                url ->
                    "console.log(FindProxyForURL('%s', '%s'));"
                        .formatted(url, URI.create(url).getHost()))
            .collect(Collectors.joining());
    Process run =
        new ProcessBuilder(
                Tools.require("node").toString(), "-e", get(0, "/_eddy/proxy.pac").text() + calls)
            .redirectErrorStream(true)
            .start();

    String here = url(0, "; DIRECT").replace("http://", "PROXY ");
    assertThat(new String(run.getInputStream().readAllBytes(), UTF_8).lines())
        .containsExactly(here, here, "DIRECT", "DIRECT", "DIRECT", "DIRECT");
  }
}
