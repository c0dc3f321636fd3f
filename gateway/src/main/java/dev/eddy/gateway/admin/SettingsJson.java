package dev.eddy.gateway.admin;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The settings that can be changed while a node runs, as the API gives and takes them. */
final class SettingsJson {
  private static final int LONGEST_VALUE = 200;
  private static final List<Setting<?>> TUNABLE =
      Flags.ALL.stream().filter(setting -> setting.is(Setting.Trait.TUNABLE)).toList();

  private SettingsJson() {}

  static JsonObject values(Settings settings) {
    JsonObject values = new JsonObject();
    TUNABLE.forEach(setting -> values.put(setting.name(), settings.text(setting)));
    return values;
  }

  /** {@code site} has what orders have made of the site's settings. */
  static JsonArray schema(Settings settings, Map<String, String> site) {
    return new JsonArray(
        TUNABLE.stream()
            .map(
                one ->
                    describe(one, settings.get(one))
                        .put("source", settings.sourceOf(one))
                        .put(
                            "site",
                            site.getOrDefault(one.name(), "").isBlank()
                                ? null
                                : site.getOrDefault(one.name(), "").strip()))
            .toList());
  }

  private static JsonObject describe(Setting<?> setting, Object value) {
    List<String> choices =
        value instanceof Enum<?> word
            ? Arrays.stream(word.getDeclaringClass().getEnumConstants())
                .map(SettingsJson::word)
                .toList()
            : List.of();
    return new JsonObject()
        .put("name", setting.name())
        .put("label", setting.label())
        .put("help", setting.help())
        .put("default", setting.defaults().get(0))
        .put("choices", new JsonArray(choices));
  }

  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static Map<String, String> changes(JsonObject body) {
    Map<String, String> changes = new LinkedHashMap<>();
    for (Map.Entry<String, Object> entry : body) {
      String name = Flags.named(entry.getKey()).name();
      Object value = entry.getValue();
      if (!(value instanceof String || value instanceof Number)
          || value.toString().length() > LONGEST_VALUE) {
        throw new SettingsException(name + ": give a short string or a number");
      }
      if (value.toString().isBlank()) {
        throw new SettingsException(name + " is empty: give a value, or reset it");
      }
      changes.put(name, value.toString());
    }
    return changes;
  }
}
