package dev.eddy.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.net.URI;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RewritingTest extends NodeFixture {
  /** Written apart from the product's reader: a URI line, or a quoted URI attribute. */
  private static final Pattern URIS =
      Pattern.compile(
          "(?m)(?<=^[ \\t]{0,20})[^#\\s\u00ef][^\\r\\n]*?(?=[ \\t]*$)|(?<=URI=\")[^\"\\r\\n]+");

  @Test
  void aRedirectMovesTheBase() {
    origin.on("/a/index.m3u8", Reply.redirect("/b/x/index.m3u8"));
    origin.on("/b/x/index.m3u8", Reply.text("#EXTM3U\n#EXTINF:2,\ns0.ts\n#EXT-X-ENDLIST\n"));
    origin.on("/b/x/s0.ts", Reply.text("segment"));
    String uri = get("/a/index.m3u8").text().lines().toList().get(2);

    assertThat(uri).isEqualTo("../b/x/s0.ts");
    assertThat(Response.from(URI.create(url("/a/index.m3u8")).resolve(uri).toString()).text())
        .isEqualTo("segment");
  }

  @Test
  void aRedirectedPlaylistWithVariablesIsThePlayersToFollow() {
    origin.on("/a/index.m3u8", Reply.redirect("/b/index.m3u8?t=1"));
    origin.on(
        "/b/index.m3u8",
        Reply.text("#EXTM3U\n#EXT-X-DEFINE:QUERYPARAM=\"t\"\n#EXTINF:2,\n{$t}.ts\n"));

    for (int i = 0; i < 2; i++) {
      assertThat(get("/a/index.m3u8").header("Location")).isEqualTo("../b/index.m3u8?t=1");
    }
    assertThat(get("/b/index.m3u8?t=1").text()).endsWith("\n{$t}.ts\n");
  }

  @Test
  void everyTagThatHoldsAUriLeadsThroughTheNodeAndNoOtherByteChanges() {
    String form =
        "\u00ef\u00bb\u00bf#EXTM3U\r\n# caf\u00e9 ORIGIN/comment\r\n"
            + """
            #EXT-X-MAP:URI="<i.mp4",BYTERANGE="9@0"
            #EXT-X-KEY:METHOD=AES-128,URI=">k?a=%2f&b",IV=0x1
            #EXT-X-MEDIA:NAME="URI=x, y",URI="<m.m3u8"
            #EXT-X-I-FRAME-STREAM-INF:URI=">i.m3u8"
            #EXT-X-PART:DURATION=1,URI="<p.mp4"
            #EXT-X-PRELOAD-HINT:TYPE=PART,URI=">h.mp4"
            #EXT-X-RENDITION-REPORT:URI="<r.m3u8"
            #EXT-X-SESSION-KEY:URI=">k"
            #EXT-X-SESSION-DATA:DATA-ID="a",URI="<d.json"
            #EXT-X-CONTENT-STEERING:SERVER-URI=">steer"
            #EXT-X-DATERANGE:ID="ad",X-ASSET-URI="<ad.m3u8"
            #EXTINF:2,
              <s%20\u00e9.ts#t=1\t
            #EXT-X-KEY:METHOD=SAMPLE-AES,URI="skd://key"
            #EXT-X-KEY:METHOD=AES-128,URI="data:text/plain;base64,AA=="
            #EXT-X-UNKNOWN:URI="ORIGIN/u"
            {$base}/s.ts
            http://{$host}/s.ts
            https://other.invalid/s.ts
            plain.ts""";
    form = form.replace("ORIGIN", origin.url());
    origin.on(
        "/a/b/list",
        Reply.text(form.replace("<", origin.url() + "/x/").replace(">", "/x/")).etag("1"));
    Response got = get("/a/b/list");

    assertThat(got.text()).isEqualTo(form.replaceAll("[<>]", "../../x/"));
    assertThat(got.header("ETag")).isEqualTo("W/\"1\"");
  }

  @Test
  void aRangeOfAPlaylistIsCutFromTheRewrittenOne() {
    origin.on("/list", Reply.text("#EXTM3U\n" + origin.url() + "/s.ts\n"));
    assertThat(get("/list", "Range", "bytes=0-11").text()).isEqualTo("#EXTM3U\ns.ts");
  }

  @Test
  void aPlaylistFromDiskIsRewrittenToo() {
    origin.on("/list", Reply.text("#EXTM3U\n/s.ts\n#EXT-X-ENDLIST\n"));
    String data = folder.resolve("data").toString();
    start("data-dir", data);
    get("/list");
    node().close();
    origin.close();
    start("data-dir", data);

    assertThat(get("/list").text()).isEqualTo("#EXTM3U\ns.ts\n#EXT-X-ENDLIST\n");
    assertThat(get("/list").cacheStatus()).isEqualTo("Eddy; hit");
  }

  @Test
  void queriesAndPercentEncodingReachTheOriginUntouched() {
    String target = "/a%2Fb//c%7e+%C3%A9.ts?z=%2f&a=1+2&&a&e=";
    get(target);
    assertThat(origin.requests().get(0).target()).isEqualTo(target);
  }

  /** Every tag that holds a URI, in each form of URI, with each line ending. */
  private List<String> playlists() {
    String master =
        """
        #EXTM3U
        #EXT-X-SESSION-DATA:DATA-ID="org.example.title",URI="%1$s.json"
        #EXT-X-SESSION-KEY:METHOD=SAMPLE-AES,URI="skd://key",KEYFORMAT="com.apple.streamingkeydelivery"
        #EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="Main, stereo",URI="%1$s-a.m3u8"
        # A comment
        #EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=9000,URI="%1$s-i.m3u8"

        #EXT-X-STREAM-INF:BANDWIDTH=800000,CODECS="avc1.42c00d,mp4a.40.2",AUDIO="a"
        %1$s.m3u8?v=1
        """;
    String media =
        """
        #EXTM3U
        #EXT-X-TARGETDURATION:2
        #EXT-X-PART-INF:PART-TARGET=1
        #EXT-X-KEY:METHOD=AES-128,URI="%1$s.key",IV=0x01
        #EXT-X-MAP:URI="%1$s.mp4",BYTERANGE="700@0"
        #EXT-X-UNHEARD-OF:A=1
        #EXTINF:2.000,a title
        %1$s0.m4s
        #EXT-X-KEY:METHOD=AES-128,URI="data:text/plain;base64,AAAA"
        #EXT-X-PART:DURATION=1,URI="%1$s1.0.m4s"
        #EXT-X-PRELOAD-HINT:TYPE=PART,URI="%1$s1.1.m4s"
        #EXT-X-RENDITION-REPORT:URI="%1$s-b.m3u8",LAST-MSN=1
        """;
    return Stream.of(
            "x",
            "sub/x",
            "../x",
            "/top/x",
            origin.url() + "/top/x",
            origin.url().replace("http:", "") + "/x")
        .flatMap(uri -> Stream.of(master.formatted(uri), media.formatted(uri)))
        .flatMap(text -> Stream.of(text, text.replace("\n", "\r\n")))
        .toList();
  }

  @Test
  void playlistsComeThroughWithOnlyTheirUrisChanged() {
    List<String> files = playlists();
    int changed = 0;
    for (String sent : files) {
      String path = "/v/" + files.indexOf(sent) + "/index.m3u8";
      origin.on(path, Reply.text(sent));
      String got = get(path).text();

      assertThat(URIS.matcher(got).replaceAll(""))
          .as("%s", sent)
          .isEqualTo(URIS.matcher(sent).replaceAll(""));
      Matcher before = URIS.matcher(sent);
      for (Matcher after = URIS.matcher(got); after.find() && before.find(); ) {
        if (!before.group().contains("/") || before.group().matches("(skd|data):.*")) {
          assertThat(after.group()).as("%s", sent).isEqualTo(before.group());
        } else {
          String meant = resolve(origin.url() + path, before.group());
          assertThat(resolve("http://node/prefix" + path, after.group()))
              .as("%s", sent)
              .isEqualTo(meant.replace(origin.url(), "http://node/prefix"));
        }
      }
      changed += got.equals(sent) ? 0 : 1;
    }
    assertThat(changed).isGreaterThan(10);
  }

  private static String resolve(String base, String uri) {
    return URI.create(base).resolve(uri.replace("<", "%3C").replace(">", "%3E")).toString();
  }
}
