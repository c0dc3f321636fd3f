package dev.eddy.gateway.settings;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads settings from {@code EDDY_} environment variables. */
public final class Variables {
  static final String PREFIX = "EDDY_";

  private static final Pattern LIST = Pattern.compile("[,\\s]+");

  /** A header's value, or a path, may itself hold commas and spaces. */
  private static final Pattern LINES = Pattern.compile("\\R");

  private Variables() {}

  /** The texts for {@link Settings#parse}. An empty variable counts as unset. */
  public static Map<String, List<String>> read(Map<String, String> environment) {
    Map<String, List<String>> texts = new LinkedHashMap<>();
    for (Setting<?> setting : Flags.ALL) {
      String text = environment.getOrDefault(setting.variable(), "");
      if (!text.isBlank()) {
        texts.put(setting.name(), split(setting, text));
      }
    }
    return texts;
  }

  /**
   * A warning for each variable that is nearly a setting's. Other {@code EDDY_} variables pass:
   * Kubernetes, for one, defines several for a service named {@code eddy}.
   */
  public static List<String> misspelt(Map<String, String> environment) {
    List<String> known =
        Stream.concat(Flags.ALL.stream().map(Setting::variable), Stream.of(Sources.CONFIG_VARIABLE))
            .toList();
    return environment.keySet().stream()
        .filter(name -> name.startsWith(PREFIX) && !known.contains(name))
        .sorted()
        .flatMap(
            name ->
                Spelling.withinTwoEdits(name, known).stream()
                    .map(meant -> name + " is not a setting; did you mean " + meant + "?"))
        .toList();
  }

  private static List<String> split(Setting<?> setting, String text) {
    if (!setting.is(Setting.Trait.REPEATABLE)) {
      return List.of(text);
    }
    boolean byLines =
        List.of(Flags.ORIGIN_HEADER, Flags.SWARM_KEY, Flags.TRUST_OPERATOR).contains(setting);
    Pattern separator = byLines ? LINES : LIST;
    return separator.splitAsStream(text).filter(part -> !part.isBlank()).toList();
  }
}
