package dev.eddy.gateway.delivery;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class LinksTest {
  private static final String NODE = "http://node/behind/proxy";

  /** A line of a playlist, with its URI between the two other parts. */
  record Line(String before, String uri, String after) {}

  @Provide
  Arbitrary<List<Line>> lines() {
    Arbitrary<String> uris =
        Combinators.combine(
                Arbitraries.of(
                    "",
                    "./",
                    "../",
                    "../../../../",
                    "/",
                    "/base/",
                    "/base/_eddy/",
                    "http://o/base/",
                    "HTTP://O:80/base/v/",
                    "//cdn/",
                    "https://cdn/",
                    "http://far/"),
                Arbitraries.of("s.ts", "a/b%2Fc.ts", "a//s.ts", "x/a:b.ts", "x/../s.ts"),
                Arbitraries.of("", "?n=1", "?u=http://o/../a&b=%2f"))
            .as((start, name, query) -> start + name + query);
    return Combinators.combine(
            Arbitraries.of(
                "#EXTINF:1,\u00e9\n|",
                "#\u00ff\r\n |  ",
                "#EXT-X-MAP:URI=\"|\",A=1",
                "#EXT-X-KEY:A=\"URI=,\",URI=\"|\""),
            uris,
            Arbitraries.of("\n", "\r\n", "\n\n"))
        .as(
            (form, uri, end) ->
                new Line(form.split("\\|", -1)[0], uri, form.split("\\|", -1)[1] + end))
        .list()
        .ofMaxSize(8);
  }

  @Provide
  Arbitrary<String> places() {
    return Arbitraries.of(
        "http://o/base/i.m3u8", "http://o/base/v/hd/i.m3u8?a=/b", "http://cdn/v/i.m3u8");
  }

  @Property(seed = "1", tries = 1000)
  void onlyUrisChangeAndEachStillNamesTheSameFile(
      @ForAll("lines") List<Line> lines,
      @ForAll("places") String asked,
      @ForAll("places") String redirectedTo) {
    Routes routes = new Routes("http://o/base", null, List.of("cdn"));
    Links links = new Links(routes, asked, redirectedTo);
    StringBuilder sent = new StringBuilder("#EXTM3U\n");
    StringBuilder expected = new StringBuilder("#EXTM3U\n");
    for (Line line : lines) {
      String uri = links.rewrite(line.uri);
      sent.append(line.before).append(line.uri).append(line.after);
      expected.append(line.before).append(uri).append(line.after);

      String meant = Urls.resolve(redirectedTo, line.uri);
      String reached = Urls.resolve(NODE + routes.pathFor(asked), uri);
      if (meant.startsWith("http://far/")) {
        assertThat(uri).isEqualTo(line.uri);
      } else {
        assertThat(reached).startsWith(NODE + "/");
        assertThat(routes.urlFor(reached.substring(NODE.length()))).isEqualTo(meant);
      }
    }
    byte[] rewritten =
        Playlist.parse(sent.toString().getBytes(ISO_8859_1)).rewrite(r -> links.rewrite(r.uri()));
    assertThat(new String(rewritten, ISO_8859_1)).isEqualTo(expected.toString());
  }

  @Provide
  Arbitrary<List<String>> parameters() {
    return Arbitraries.of("token=a", "token", "CMCD=x%2C", "n=1", "tokens=b", "", "a=token=")
        .list()
        .ofMinSize(1)
        .ofMaxSize(6);
  }

  @Property(seed = "2")
  void aKeyKeepsEveryOtherParameterInItsOrder(@ForAll("parameters") List<String> parameters) {
    List<String> kept = parameters.stream().filter(p -> !p.matches("(token|CMCD)(=.*)?")).toList();
    assertThat(
            new QueryFilter(List.of("token")).keyUrl("http://o/s?" + String.join("&", parameters)))
        .isEqualTo("http://o/s" + (kept.isEmpty() ? "" : "?" + String.join("&", kept)));
  }
}
