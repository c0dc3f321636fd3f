package dev.eddy.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Tools;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the script's own tests. */
@IntegrationTest
class ScriptTest {
  @ParameterizedTest
  @ValueSource(strings = {"plan", "attach", "sharing", "faults"})
  void passes(String subject) throws Exception {
    Path tests = Tools.root().resolve("browser/src/test/" + subject + ".test.js");
    Process run =
        new ProcessBuilder(Tools.require("node").toString(), "--test", tests.toString())
            .redirectErrorStream(true)
            .start();
    String output = new String(run.getInputStream().readAllBytes(), UTF_8);

    assertThat(run.waitFor()).as(output).isZero();
  }
}
