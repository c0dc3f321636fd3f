package dev.eddy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Keeps the unit tests quick, and free of ports and tools. */
class IntegrationMarkTest {
  private static final Pattern REAL =
      Pattern.compile(
          "new (TestOrigin|WireMock\\w+|LiveOrigin|(Server)?Socket|LoopbackHosts|ProcessBuilder"
              + "|EddyProcess|Browser|TestPostgres)\\("
              + "|\\b((Node|Site|TcpHost|HeliaPeer)\\.start|Ffmpeg\\.\\w+|Tools\\.require)\\(");
  private static final Pattern MARKED =
      Pattern.compile(
          "@IntegrationTest|extends (NodeFixture|(Patient)?SiteFixture|ViewersFixture)");

  @Test
  void aTestOfRealNodesSocketsOrProgramsIsMarked() throws IOException {
    for (Path file : NamedTestsTest.sources()) {
      String text = file.toString().endsWith("Test.java") ? Files.readString(file) : "";
      if (REAL.matcher(text).find()) {
        assertThat(MARKED.matcher(text).find()).as("%s needs @IntegrationTest", file).isTrue();
      }
    }
  }
}
