package dev.eddy.gateway.internal.tuning;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's settings as they stand now: those it was started with, under the changes that operators
 * have made since. Does no I/O. One thread at a time; times are milliseconds since 1970.
 */
public final class LiveSettings {
  /** In place of a value: back to the one that the node was started with. */
  public static final String RESET = "";

  private static final Duration LONGEST = Duration.ofDays(1);
  private static final Logger LOG = LoggerFactory.getLogger(LiveSettings.class);

  /**
   * The last change to a setting. A reset is kept too, so that no older change undoes it.
   *
   * @param configured the value by flag, variable, file or default at the time
   * @param own it was made at this node and for this node alone, and so by no order
   */
  public record Change(String value, long at, String configured, boolean own) {}

  private final Settings configured;
  private final Map<String, Change> changes = new TreeMap<>();
  private volatile Settings current;

  /** A stored change gives way if the configured value has been edited since. */
  public LiveSettings(Settings configured, Map<String, Change> stored, long now) {
    this.configured = configured;
    this.current = configured;
    stored.forEach(
        (name, change) -> {
          try {
            Setting<?> setting = tunable(name);
            String text = configured.text(setting);
            boolean edited = !text.equals(change.configured);
            if (!change.value.equals(RESET)) {
              LOG.info(
                  edited
                      ? "{} is no longer the stored {}, as the {} has changed"
                      : "{} is {}, as stored by 'eddy set', in place of the {}",
                  name,
                  change.value,
                  configured.sourceOf(setting));
            }
            current = edited ? current : with(current, setting, change.value);
            changes.put(name, edited ? new Change(RESET, now, text, change.own) : change);
          } catch (SettingsException e) {
            LOG.warn("not taking the stored {}: {}", name, e.getMessage());
            changes.put(name, change);
          }
        });
  }

  /** Any thread may call. */
  public Settings current() {
    return current;
  }

  public Map<String, Change> changes() {
    return Map.copyOf(changes);
  }

  /**
   * Takes values that were given {@code age} ago, but for those that have been changed since then.
   *
   * @param by who gave them, for the log
   * @return the settings whose value now differs
   * @throws SettingsException if any is wrong; then none is taken
   */
  public List<Setting<?>> change(Map<String, String> values, long now, Duration age, String by) {
    return change(values, now, age, by, false);
  }

  /** As {@link #change}, for this node alone. */
  public List<Setting<?>> changeHere(Map<String, String> values, long now) {
    return change(values, now, Duration.ZERO, "an operator", true);
  }

  private List<Setting<?>> change(
      Map<String, String> values, long now, Duration age, String by, boolean own) {
    long at = now - age.toMillis();
    Settings next = current;
    Map<String, Change> taken = new TreeMap<>();
    for (Map.Entry<String, String> value : values.entrySet()) {
      Setting<?> setting = tunable(value.getKey());
      Change last = changes.get(setting.name());
      // A last change in the future means that the clock has been set back.
      if (last == null || at >= last.at || last.at > now) {
        String text = value.getValue().strip();
        next = with(next, setting, text);
        if (!text.equals(RESET)) {
          requireSensible(setting, next);
        }
        taken.put(setting.name(), new Change(text, at, configured.text(setting), own));
      }
    }
    List<Setting<?>> differing = new ArrayList<>();
    for (String name : taken.keySet()) {
      Setting<?> setting = Flags.named(name);
      LOG.info(
          "{} set {} to {}; it was {}", by, setting, next.text(setting), current.text(setting));
      if (!next.text(setting).equals(current.text(setting))) {
        differing.add(setting);
      }
    }
    changes.putAll(taken);
    current = next;
    return differing;
  }

  private static void requireSensible(Setting<?> setting, Settings next) {
    Object value = next.get(setting);
    if ((value instanceof Optional<?> given ? given.orElse(null) : value) instanceof Duration time
        && time.compareTo(LONGEST) > 0) {
      throw new SettingsException(
          setting + " " + next.text(setting) + " is too long: give at most 1d");
    }
  }

  private Settings with(Settings before, Setting<?> setting, String value) {
    boolean reset = value.equals(RESET);
    return before
        .with(setting.name(), reset ? configured.text(setting) : value)
        .from(reset ? configured.sourceOf(setting) : "stored", List.of(setting.name()));
  }

  private static Setting<?> tunable(String name) {
    Setting<?> setting = Flags.named(name);
    if (!setting.is(Setting.Trait.TUNABLE)) {
      throw new SettingsException(
          setting + " cannot be changed while the node runs: restart it with " + setting.flag());
    }
    return setting;
  }
}
