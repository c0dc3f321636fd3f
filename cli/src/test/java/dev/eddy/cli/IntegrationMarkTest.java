package dev.eddy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Keeps the unit tests quick, and free of ports and tools. */
class IntegrationMarkTest {
  private static final Pattern REAL =
      Pattern.compile(
          "new (TestOrigin|WireMock\\w+|LiveOrigin|(Server)?Socket|LoopbackHosts|ProcessBuilder"
              + "|EddyProcess|Browser|TestPostgres)\\("
              + "|\\b((Node|Site|TcpHost|HeliaPeer)\\.start|Ffmpeg\\.\\w+|Tools\\.require)\\(");
  private static final Pattern PARENT = Pattern.compile("(?m)^[a-z ]*class \\w+ extends (\\w+)");

  /** The mark is inherited from a fixture. */
  private static boolean isMarked(String text) throws IOException {
    if (text.contains("@IntegrationTest")) {
      return true;
    }
    Matcher parent = PARENT.matcher(text);
    if (parent.find()) {
      for (Path file : NamedTestsTest.sources()) {
        if (file.endsWith(parent.group(1) + ".java")) {
          return isMarked(Files.readString(file));
        }
      }
    }
    return false;
  }

  @Test
  void aTestOfRealNodesSocketsOrProgramsIsMarked() throws IOException {
    for (Path file : NamedTestsTest.sources()) {
      String text = file.toString().endsWith("Test.java") ? Files.readString(file) : "";
      if (REAL.matcher(text).find()) {
        assertThat(isMarked(text)).as("%s needs @IntegrationTest", file).isTrue();
      }
    }
  }
}
