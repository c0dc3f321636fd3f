package dev.eddy.gateway;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Interim responses and unknown methods pass through a node. */
class InterimAndMethodsTest extends NodeFixture {
  private static final String PROCESSING = "HTTP/1.1 102 Processing\r\n\r\n";
  private static final String HINTS =
      "HTTP/1.1 103 Early Hints\r\nLink: <a.css>\r\nSet-Cookie: early=1\r\n\r\n";
  private static final String OK =
      "HTTP/1.1 200 OK\r\nSet-Cookie: a=b; Domain=o.test\r\nContent-Length: 2\r\n\r\nok";

  private static RawOrigin saying(String text) {
    return new RawOrigin((connection, earlier) -> connection.write(text));
  }

  private String ask(String line) throws IOException {
    return RawRequest.ask(url(""), line, "Host: 127.0.0.1", "Connection: close");
  }

  private static List<String> statuses(String text) {
    return text.lines()
        .filter(line -> line.startsWith("HTTP/"))
        .map(line -> line.substring(9, 12))
        .toList();
  }

  @Test
  void interimResponsesReachAllButHttp10() throws IOException {
    try (RawOrigin raw = saying("HTTP/1.1 100 Continue\r\n\r\n" + PROCESSING + HINTS + OK)) {
      start("origin", raw.url());

      String got = ask("POST /a HTTP/1.1");
      assertThat(statuses(got)).containsExactly("102", "103", "200");
      assertThat(got).contains("<a.css>").doesNotContain("early=1", "eddy-status").endsWith("ok");
      assertThat(statuses(ask("POST /a HTTP/1.0"))).containsExactly("200");
    }
  }

  @Test
  void interimResponsesCrossHttp2() throws Exception {
    TestCertificates pem = TestCertificates.make(folder, TestCertificates.EC, "IP:127.0.0.1");
    try (RawOrigin raw = saying(PROCESSING + HINTS + OK);
        Node secure =
            Node.start(
                Settings.of(
                    "origin",
                    raw.url(),
                    "listen",
                    "127.0.0.1:0",
                    "admin",
                    "127.0.0.1:0",
                    "p2p-listen",
                    "/ip4/127.0.0.1/tcp/0",
                    "delay-log",
                    "off",
                    "data-dir",
                    folder.resolve("secure").toString(),
                    "tls-cert",
                    pem.cert().toString(),
                    "tls-key",
                    pem.key().toString()),
                Node.Wiring.DIRECT)) {
      start("origin", secure.playerUrl(), "origin-ca", pem.cert().toString());

      String got = ask("POST /a HTTP/1.1");
      assertThat(statuses(got)).containsExactly("102", "103", "200");
      assertThat(got).contains("link: <a.css>", "set-cookie: a=b\r\n").endsWith("ok");
    }
  }

  @Test
  void noInterimResponseIsTakenForTheAnswerToAGet() throws IOException {
    try (RawOrigin raw = saying(PROCESSING + "HTTP/1.1 199 New\r\n\r\n" + HINTS + OK)) {
      start("origin", raw.url());
      for (String path : List.of("/a", "/b")) {
        assertThat(ask("GET " + path + " HTTP/1.0")).startsWith("HTTP/1.0 200").endsWith("ok");
      }
    }
  }

  @Test
  void aFloodOfInterimResponsesIsCutShort() throws IOException {
    try (RawOrigin raw = saying(PROCESSING.repeat(100) + OK)) {
      start("origin", raw.url());
      assertThat(statuses(ask("POST /a HTTP/1.1"))).hasSize(17).endsWith("200");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET", "POST"})
  void anUpgradeThatNobodyAskedForIs502(String method) throws IOException {
    try (RawOrigin raw = saying("HTTP/1.1 101 Switching Protocols\r\nUpgrade: x\r\n\r\n")) {
      start("origin", raw.url());
      assertThat(statuses(ask(method + " /a HTTP/1.1"))).containsExactly("502");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"PROPFIND", "M-SEARCH"})
  void anUnknownMethodPassesAndInvalidates(String method) {
    origin.on("/a.ts", request -> Reply.text(request.method()).cacheControl("max-age=60"));
    get("/a.ts");

    assertThat(Response.send(method, url("/a.ts"), "body").join().text()).isEqualTo(method);
    until(() -> !get("/a.ts").cacheStatus().contains("hit"));
    assertThat(
            Response.send(
                    "OPTIONS",
                    url("/a.ts"),
                    "",
                    "Origin",
                    origin.url(),
                    "Access-Control-Request-Method",
                    method)
                .join()
                .header("Access-Control-Allow-Methods"))
        .contains(method);
  }

  @ParameterizedTest
  @ValueSource(strings = {"CONNECT 127.0.0.1:1", "TRACE /a", "trace /a", "TRACK /a"})
  void tunnelsAndTracesAreRefused(String start) throws IOException {
    assertThat(statuses(ask(start + " HTTP/1.1"))).containsExactly("405");
    assertThat(origin.requests()).isEmpty();
  }
}
