package dev.eddy.load;

import static com.github.tomakehurst.wiremock.client.WireMock.any;
import static com.github.tomakehurst.wiremock.client.WireMock.anyUrl;
import static com.github.tomakehurst.wiremock.client.WireMock.ok;
import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.tomakehurst.wiremock.verification.LoggedRequest;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.WireMockOrigin;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ScopeTest extends PatientSiteFixture {
  @RegisterExtension static final WireMockOrigin other = new WireMockOrigin();

  @Test
  void aMemberWithAWiderScopeCannotMakeAnotherFetch() throws Exception {
    other.stubFor(any(anyUrl()).willReturn(ok().withBody(segment("other"))));
    origin.on("/away.ts", Reply.redirect(other.url() + "/target.ts"));
    // As the only seeder, the first node owns all that it may fetch.
    start(1, "role", "seeder");
    int wide = site.add(settings -> settings.with("role", "peer").with("allow-host", other.host()));
    site.awaitConnected();
    assertThat(get(wide, "/shared.ts").cacheStatus()).endsWith("detail=swarm");

    for (String target : new String[] {"/_eddy/http/" + other.host() + "/a.ts", "/away.ts"}) {
      Response got = get(wide, target);
      assertThat(got.body()).hasSize(SEGMENT);
      assertThat(got.cacheStatus()).contains("detail=origin");
    }
    assertThat(other.requests())
        .extracting(LoggedRequest::getUrl)
        .containsExactly("/a.ts", "/target.ts");
  }

  @Test
  void aMembersLivePlaylistWidensNothingThatANodeFetchesWithItsSecret() throws Exception {
    AtomicInteger sequence = new AtomicInteger();
    AtomicInteger forged = new AtomicInteger();
    origin.on(
        "/open/i.m3u8",
        request -> {
          int next = sequence.incrementAndGet();
          // The seeder has no secret, so this stands for what it might write itself.
          boolean member = request.header("X-Secret").isEmpty();
          forged.addAndGet(member ? 1 : 0);
          return Reply.text(
              "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:"
                  + next
                  + "\n"
                  + (member ? "#EXT-X-MAP:URI=\"/secret/a.mp4\"\n" : "")
                  + "#EXTINF:1,\n"
                  + next
                  + ".ts\n");
        });
    start(1, "role", "seeder", "origin", origin.url() + "/open");
    int trusting =
        site.add(settings -> settings.with("role", "peer").with("origin-header", "X-Secret: 1"));
    site.awaitConnected();
    until(
        () -> {
          String playlist = get(trusting, "/i.m3u8").text();
          assertThat(playlist).doesNotContain("secret");
          get(trusting, "/" + playlist.strip().replaceFirst("(?s).*\n", ""));
          return forged.get() > 0;
        });
    int heard = sequence.get();
    until(() -> !get(trusting, "/i.m3u8").text().contains("secret") && sequence.get() > heard + 1);

    assertThat(get(trusting, "/_eddy/http/" + origin.host() + "/secret/a.mp4").status())
        .isEqualTo(403);
    assertThat(origin.requests("/secret/a.mp4")).isEmpty();
  }
}
