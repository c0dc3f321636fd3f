package dev.eddy.gateway;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's settings as they stand now. On the node's loop. */
final class LiveSettings {
  private static final Logger LOG = LoggerFactory.getLogger(LiveSettings.class);

  private final LongSupplier clock;
  private final Consumer<Settings> apply;
  private final long startedAt;
  private final Map<Setting<?>, Long> changedAt = new HashMap<>();
  private Settings current;

  /** The clock gives nanoseconds. */
  LiveSettings(Settings first, LongSupplier clock, Consumer<Settings> apply) {
    this.current = first;
    this.clock = clock;
    this.apply = apply;
    this.startedAt = clock.getAsLong();
  }

  Settings current() {
    return current;
  }

  /**
   * Takes values that were given {@code age} ago, but for those that have been changed since then.
   * The node's start counts as a change.
   *
   * @param by who gave them, for the log
   * @throws SettingsException if any is wrong; then none is taken
   */
  void change(Map<String, String> values, Duration age, String by) {
    long at = clock.getAsLong() - age.toNanos();
    Settings next = current;
    List<Setting<?>> taken = new ArrayList<>();
    for (Map.Entry<String, String> value : values.entrySet()) {
      Setting<?> setting = Flags.named(value.getKey());
      if (!setting.is(Setting.Trait.TUNABLE)) {
        throw new SettingsException(
            setting + " cannot be changed while the node runs: restart it with " + setting.flag());
      }
      if (at - changedAt.getOrDefault(setting, startedAt) >= 0) {
        next = next.with(setting.name(), value.getValue().strip());
        taken.add(setting);
      }
    }
    for (Setting<?> setting : taken) {
      changedAt.put(setting, at);
      LOG.info(
          "{} set {} to {}; it was {}", by, setting, next.text(setting), current.text(setting));
    }
    current = next;
    apply.accept(next);
  }
}
