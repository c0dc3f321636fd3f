package dev.eddy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The {@code ./eddy} script in a small checkout, with scripts in the place of Maven and Java. */
@IntegrationTest
class LauncherTest {
  @TempDir Path folder;
  private Path source;

  @BeforeEach
  void checkOut() throws IOException {
    Tools.require("sh");
    for (String file : List.of(".mvn/jvm.config", "pom.xml", "cli/pom.xml", "cli/src/main/A")) {
      write("a checkout/" + file, "first");
    }
    write("a checkout/cli/src/main/launcher/jvm.options", "");
    source = folder.resolve("a checkout/cli/src/main/A");
    Files.copy(
        Tools.root().resolve("eddy"),
        folder.resolve("a checkout/eddy"),
        StandardCopyOption.COPY_ATTRIBUTES);
    Files.createSymbolicLink(folder.resolve("link"), Path.of("a checkout/eddy"));
    write(
        "bin/mvn",
        """
        #!/bin/sh
        echo built | tee -a "$JAVA_HOME/builds"
        grep -qv broken cli/src/main/A && mkdir -p cli/target/lib speed/target/classes && cp cli/src/main/A cli/target/eddy.jar
        """);
    write(
        "bin/java",
        """
        #!/bin/sh
        echo "$*" >>"$JAVA_HOME/runs"
        case $* in *-jar*) ;; *) exit 1 ;; esac
        while [ "$1" != -jar ]; do shift; done
        printf '%s\\n' "$(cat "$2")" "$3" "$2"
        """);
  }

  @Test
  void launchesAtTheSameTimeShareOneBuild() throws Exception {
    for (Process launch : List.of(launch(), launch(), launch())) {
      assertThat(output(launch)).startsWith("first", "two words *");
    }
    assertThat(output(launch())).startsWith("first");
    assertThat(folder.resolve("builds")).content().hasLineCount(1);
  }

  @Test
  void aChangeMakesANewBuildBesideTheOld() throws Exception {
    Path oldJar = Path.of(output(launch()).get(2));
    Files.writeString(source, "second");
    assertThat(output(launch())).startsWith("second");
    assertThat(oldJar).hasContent("first");
  }

  @Test
  void aFailedBuildRunsNothingAndHoldsNoLock() throws Exception {
    Files.writeString(source, "broken");
    Process launch = launch();
    assertThat(output(launch)).isEmpty();
    assertThat(launch.waitFor()).isEqualTo(1);
    assertThat(folder.resolve("a checkout/target/launcher")).isEmptyDirectory();
  }

  @Test
  void aDeadBuildsLockIsTakenOver() throws Exception {
    Process dead = new ProcessBuilder("sh", "-c", ":").start().onExit().join();
    Path builds = Files.createDirectories(folder.resolve("a checkout/target/launcher"));
    Files.createSymbolicLink(builds.resolve("lock"), Path.of(Long.toString(dead.pid())));
    assertThat(output(launch())).startsWith("first");
  }

  @Test
  void aNodeStartsThoughItsClassesCannotBeArchived() throws Exception {
    assertThat(output(launch("serve", ""))).startsWith("first", "serve");
    assertThat(output(launch("serve", "-XX:+UseG1GC"))).startsWith("first", "serve");
    assertThat(Files.readAllLines(folder.resolve("runs")))
        .satisfiesExactly(
            once -> assertThat(once).contains("Training"),
            plain -> assertThat(plain).contains("serve.options -jar").doesNotContain(".jsa"),
            own -> assertThat(own).contains("serve.options -XX:-UseSerialGC -XX:+UseG1GC"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"-XX:+UseSerialGC", "-XX:+UseContainerSupport -XX:MaxGCPauseMillis=9"})
  void theCollectorStaysUnlessAnotherIsChosen(String options) throws Exception {
    assertThat(output(launch("serve", options))).startsWith("first", "serve");
    assertThat(Files.readString(folder.resolve("runs"))).contains("serve.options " + options);
  }

  private Process launch() throws IOException {
    return launch("two words *", "");
  }

  private Process launch(String argument, String javaOptions) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(folder + "/link", argument);
    builder.environment().put("EDDY_JAVA_OPTS", javaOptions);
    builder.environment().put("JAVA_HOME", folder.toString());
    builder.environment().put("PATH", folder + "/bin:" + System.getenv("PATH"));
    return builder.redirectError(ProcessBuilder.Redirect.DISCARD).start();
  }

  private static List<String> output(Process launch) throws IOException {
    return new String(launch.getInputStream().readAllBytes(), UTF_8).lines().toList();
  }

  private void write(String name, String text) throws IOException {
    Path file = folder.resolve(name);
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
