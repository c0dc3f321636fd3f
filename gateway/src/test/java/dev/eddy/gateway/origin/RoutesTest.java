package dev.eddy.gateway.origin;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class RoutesTest {
  private static final List<String> ALLOWED =
      List.of("http://o.test/base", "https://a.cdn.test", "http://p.test:81");
  private static final List<String> REFUSED =
      List.of(
          "http://cdn.test",
          "http://xcdn.test",
          "http://a.cdn.test:81",
          "http://a.cdn.test.x.test",
          "http://a.cdn.test@x.test",
          "http://p.test",
          "http://o.test:81");

  private final Routes routes =
      new Routes("http://o.test/base", null, List.of("*.cdn.test", "p.test:81"));

  @Provide
  Arbitrary<String> paths() {
    return Arbitraries.of("/", "a", ".", "..", "%2e", "%2F", "_eddy/", "http/", "@", "?", ":81")
        .list()
        .ofMaxSize(8)
        .map(parts -> "/" + String.join("", parts));
  }

  @Property(seed = "1")
  void aPathNeverLeavesTheOrigin(@ForAll("paths") String path) {
    String url = routes.urlFor(path);
    if (url != null) {
      assertThat(url).isEqualTo("http://o.test/base" + path);
      assertThat(URI.create(URI.create(url).getPath().replace("?", "_")).normalize().getPath())
          .startsWith("/base/");
    }
  }

  @Property(seed = "2")
  void aRewrittenLinkLeadsBackToItsUrl(@ForAll("paths") String path) {
    for (String site : ALLOWED) {
      String here = routes.pathFor(site + path);
      if (here == null) {
        assertThat(path.replace("%2e", ".")).contains("..");
      } else {
        assertThat(routes.urlFor(here)).isEqualTo(site + path);
      }
    }
  }

  @Property(seed = "3", tries = 200)
  void lookalikeHostsAreOutOfScope(@ForAll("paths") String path) {
    for (String site : REFUSED) {
      assertThat(routes.scope().covers(site + path)).isFalse();
      assertThat(routes.pathFor(site + path)).isNull();
      assertThat(routes.urlFor("/_eddy/" + site.replace("://", "/") + path)).isNull();
    }
  }
}
