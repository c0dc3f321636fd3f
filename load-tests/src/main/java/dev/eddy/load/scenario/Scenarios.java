package dev.eddy.load.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.gateway.settings.YamlFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** Finds scenarios. Whatever is wrong with one is a {@link SettingsException}. */
public final class Scenarios {
  public static final List<String> BUILT_IN =
      List.of(
          "live-crowd",
          "file-10",
          "file-50",
          "file-50-seeders",
          "catalogue",
          "churn",
          "bad-links",
          "contacts",
          "wifi",
          "homes",
          "thin-uplink",
          "branches",
          "tokens",
          "few-strong",
          "homes-nat",
          "town-hall",
          "crowded-air",
          "low-latency");

  private Scenarios() {}

  /** A built-in scenario by its name, or else the file at this path. */
  public static Scenario load(String nameOrFile) {
    if (BUILT_IN.contains(nameOrFile)) {
      return parse(nameOrFile, text(nameOrFile));
    }
    Path file = Path.of(nameOrFile);
    if (!Files.exists(file)) {
      throw unknown(nameOrFile, "a YAML file, or ");
    }
    return ScenarioFile.read(file, YamlFile.read(file));
  }

  /** From the text of a file with this name. */
  public static Scenario parse(String name, String yaml) {
    return ScenarioFile.read(Path.of(name), YamlFile.parse(name, yaml));
  }

  /** A built-in scenario's file, to copy and change. */
  public static String text(String name) {
    if (!BUILT_IN.contains(name)) {
      throw unknown(name, "");
    }
    try (InputStream in = Scenarios.class.getResourceAsStream(name + ".yaml")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static SettingsException unknown(String name, String other) {
    return new SettingsException(
        "there is no scenario '%s': give %sone of %s"
            .formatted(name, other, String.join(", ", BUILT_IN)));
  }
}
