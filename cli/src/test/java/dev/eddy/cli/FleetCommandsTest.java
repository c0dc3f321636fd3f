package dev.eddy.cli;

import static dev.eddy.testkit.Until.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.load.Site;
import dev.eddy.testkit.IntegrationTest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@IntegrationTest
class FleetCommandsTest {
  @TempDir Path folder;

  @Test
  void anOperatorListsSitesAndSignsARehearsal() throws Exception {
    String key = folder.resolve("operator").toString();
    CommandResult.of("keygen", "operator", key);
    Settings settings =
        Settings.of(
            "origin",
            "http://127.0.0.1:1",
            "delay-log",
            "off",
            "site",
            "lyon",
            "name",
            "desk",
            "trust-operator",
            key + ".pub");
    try (Site site = Site.start(folder.resolve("site"), 2, settings)) {
      String admin = "--admin=" + site.node(0).adminUrl();
      until(
          () ->
              CommandResult.of("sites", admin)
                  .out()
                  .matches("(?s)SITE +MEMBERS.*\nlyon +2 +\\d.*"));
      assertThat(CommandResult.of("sites", "lyon", admin).out()).containsPattern("desk +127.0.0.1");
      assertThat(CommandResult.of("sites", "oslo", admin).err()).contains("there are lyon");
      assertThat(CommandResult.of("history", "--all-sites", admin).out()).contains("Site lyon");

      assertThat(CommandResult.of("rehearse", admin).err()).contains("--operator-key");
      Path page = folder.resolve("report.html");
      CommandResult run =
          CommandResult.of(
              "rehearse",
              "/absent.m3u8",
              "--duration=3s",
              "--operator-key",
              key,
              "--out",
              page.toString(),
              admin);
      assertThat(run.status()).isOne();
      assertThat(run.err()).contains("of 3 s");
      assertThat(Files.readString(page)).contains("Would not hold: lyon", "could not be played");

      String later = "--at=" + Instant.now().plusSeconds(3600);
      assertThat(
              CommandResult.of("rehearse", later, "--no-wait", "--operator-key", key, admin).out())
          .contains("is ordered");
      assertThat(CommandResult.of("rehearse", "--cancel", "--operator-key", key, admin).out())
          .contains("is called off");
      until(
          () ->
              CommandResult.of("rehearse", "--report", "--admin", site.node(1).adminUrl())
                  .out()
                  .contains("cancelled"));
    }
  }
}
