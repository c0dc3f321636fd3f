package dev.eddy.load;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.util.Arrays;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A seeder that may upload only a block now and then holds a segment, which a viewer of another
 * node needs.
 */
class OriginBlocksTest extends SiteFixture {
  private static final String PATH = "/film/s.ts";

  @BeforeEach
  void seed() throws Exception {
    origin.on(
        "/film/index.m3u8",
        Reply.text("#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\ns.ts\n#EXT-X-ENDLIST\n"));
    start(0);
    site.add(settings -> settings.with("role", "seeder").with("upload-limit", "100kbit"));
    site.add(settings -> settings);
    site.awaitConnected();
    get(0, PATH);
    get(1, "/film/index.m3u8");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void whatPeersCannotBringInTimeComesFromTheOrigin(boolean ranges) {
    byte[] segment = segment(PATH);
    origin.on(
        PATH,
        ranges ? Reply.file(segment).etag("1") : Reply.file(segment).etag("1").ignoringRanges());

    assertThat(Arrays.equals(get(1, PATH).body(), segment)).isTrue();
    assertThat(origin.requests(PATH)).hasSizeGreaterThan(1);
    assertThat(get(1, PATH).cacheStatus()).contains("hit");
  }

  @Test
  void blocksOfAFileThatHasChangedAreNotJoinedToThoseOfPeers() {
    byte[] changed = Bytes.random(-1, SEGMENT);
    origin.on(PATH, Reply.file(changed).etag("2"));

    byte[] got =
        Response.later(url(1, PATH))
            .handle((whole, brokenOff) -> whole == null ? changed : whole.body())
            .join();
    assertThat(Arrays.equals(got, changed))
        .as("the new file, or a response that breaks off")
        .isTrue();
    assertThat(origin.requests(PATH)).hasSizeGreaterThan(1);
  }
}
