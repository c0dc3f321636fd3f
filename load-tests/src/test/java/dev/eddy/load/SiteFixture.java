package dev.eddy.load;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.testkit.Bytes;
import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.Response;
import dev.eddy.testkit.TestOrigin;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** A site before an origin that has a segment under every name. */
@IntegrationTest
abstract class SiteFixture {
  static final int SEGMENT = 1_000_000;

  @TempDir Path folder;
  final TestOrigin origin = new TestOrigin();
  Site site;

  SiteFixture() {
    origin.otherwise(request -> Reply.file(segment(request.path())).etag("1"));
  }

  static byte[] segment(String path) {
    return Bytes.random(path.hashCode(), SEGMENT);
  }

  /** The default ones, but for the delay log. */
  Settings settings() {
    return Settings.of("origin", origin.url(), "delay-log", "off");
  }

  void start(int nodes, String... namesAndValues) throws Exception {
    Settings settings = settings();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      settings = settings.with(namesAndValues[i], namesAndValues[i + 1]);
    }
    site = Site.start(folder.resolve("site"), nodes, settings);
  }

  String url(int node, String target) {
    return site.node(node).playerUrl() + target;
  }

  Response get(int node, String target, String... headers) {
    return Response.from(url(node, target), headers);
  }

  @AfterEach
  void stop() {
    origin.close();
    if (site != null) {
      site.close();
    }
  }
}
