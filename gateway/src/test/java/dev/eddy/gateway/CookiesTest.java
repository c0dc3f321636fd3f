package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The origin and an allowed host each get their own cookies alone. */
class CookiesTest extends NodeFixture {
  private final TestOrigin other = new TestOrigin();
  private final String there = "/_eddy/http/" + other.host();
  private final Map<String, String> jar = new LinkedHashMap<>();

  @BeforeEach
  void startHosts() {
    origin.on("/login", Reply.text("x").header("Set-Cookie", "id=origin; Path=/"));
    other.on("/login", Reply.text("x").header("Set-Cookie", "id=other; Path=/"));
    for (TestOrigin host : List.of(origin, other)) {
      host.otherwise(request -> Reply.text("[" + request.header("Cookie") + "]"));
    }
    start("allow-host", other.host());
  }

  @AfterEach
  void stopOther() {
    other.close();
  }

  private String visit(String method, String target) {
    String[] cookie = {"Cookie", String.join("; ", jar.values())};
    Response got =
        Response.send(method, url(target), "", jar.isEmpty() ? new String[0] : cookie).join();
    for (String set : got.response().headers().allValues("Set-Cookie")) {
      jar.put(set.split("=", 2)[0], set.split(";", 2)[0]);
    }
    return got.text();
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET", "POST"})
  void cookiesOfOneNameStayApart(String method) {
    visit(method, "/login");
    assertThat(visit(method, there + "/a")).isEqualTo("[]");
    visit(method, there + "/login");

    assertThat(visit(method, "/b")).isEqualTo("[id=origin]");
    assertThat(visit(method, there + "/b")).isEqualTo("[id=other]");
  }

  @Test
  void aCookieSetAtTheEndOfARedirectIsThatHosts() {
    origin.on("/r", Reply.redirect(other.url() + "/login"));
    visit("GET", "/r");

    assertThat(visit("GET", "/a")).isEqualTo("[]");
    assertThat(visit("GET", there + "/a")).isEqualTo("[id=other]");
  }

  @Test
  void aConfiguredCookieReachesTheOriginUnchanged() {
    assertThat(get("/a", "Cookie", "a=\"b c\";d").text()).isEqualTo("[a=\"b c\";d]");
  }
}
