package dev.eddy.load;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Viewers who take turns over the nodes of a site. */
abstract class ViewersFixture extends PatientSiteFixture {
  static final int LENGTH = 100_000;
  static final String DATE = "Mon, 05 Jan 2026 10:00:00 GMT";

  /** The same length and the same ends, as two watermarked variants have. */
  static byte[] variant(String name) {
    byte[] bytes = Bytes.random(1, LENGTH);
    System.arraycopy(Bytes.random(name.hashCode(), 64), 0, bytes, LENGTH / 2, 64);
    return bytes;
  }

  /**
   * With the validators that nginx gives files of one length that were written in the same second.
   */
  static Reply served(byte[] bytes) {
    return Reply.file(bytes)
        .header("Content-Type", "video/mp4")
        .etag("695b8ba0-186a0")
        .header("Last-Modified", DATE);
  }

  static String token(int viewer) {
    return "token=secret-of-viewer-" + viewer;
  }

  Response as(int viewer, String target, String... headers) {
    return get(viewer % site.size(), target, headers);
  }

  static void assertBody(Response got, byte[] expected) {
    assertThat(got.status()).isEqualTo(200);
    assertThat(Arrays.mismatch(got.body(), expected)).as("the first wrong byte").isEqualTo(-1);
  }

  /** How often the origin has sent the whole file. */
  long copies(String path) {
    return origin.requests(path).stream().filter(seen -> seen.sent().get() >= LENGTH).count();
  }

  /** Each problem with its cure, of all nodes. */
  String advice() {
    return IntStream.range(0, site.size())
        .mapToObj(node -> site.node(node).status().advice().entrySet())
        .flatMap(Set::stream)
        .map(Object::toString)
        .collect(Collectors.joining("\n"));
  }

  /** Two viewers play a segment beside this path, which is the stream's one whole comparison. */
  void proveMatching(String folder) {
    for (int viewer = 0; viewer < 2; viewer++) {
      assertThat(as(viewer, folder + "first.ts?" + token(viewer)).status()).isEqualTo(200);
    }
    // By then every node has heard of it.
    AtomicInteger viewer = new AtomicInteger(2);
    for (int node = 0; node < site.size(); node++) {
      int asked = node;
      until(
          () ->
              !get(asked, folder + "first.ts?" + token(viewer.getAndIncrement()))
                  .cacheStatus()
                  .contains("origin"));
    }
  }
}
