package dev.eddy.gateway.settings;

import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * One row of {@link Flags}: how a setting is named, explained and read.
 *
 * @param <T> the type of its value: an {@link Optional} if it may be absent, a {@link List} if it
 *     may be repeated
 */
public final class Setting<T> {
  private static final int LONGEST_QUOTE = 120;

  /** What sets a setting apart from one that is given at most once, with a value. */
  public enum Trait {
    REQUIRED,
    REPEATABLE,
    /** True or false; as a flag it needs no value. */
    SWITCH,
    /** May be changed while the node runs. */
    TUNABLE,
    /** Its value appears in no message, log or page. */
    SECRET
  }

  private final String name;
  private final String label;
  private final String help;
  private final List<String> defaults;
  private final Set<Trait> traits;
  private final Function<List<String>, T> reader;

  private Setting(Draft draft, List<String> defaults, Function<List<String>, T> reader) {
    this.name = draft.name;
    this.label = draft.label;
    this.help = draft.help;
    this.traits = draft.traits;
    this.defaults = defaults;
    this.reader = reader;
  }

  /** As in {@code latency-threshold}. */
  public String name() {
    return name;
  }

  /** As in {@code --latency-threshold}. */
  public String flag() {
    return "--" + name;
  }

  /** As in {@code EDDY_LATENCY_THRESHOLD}. */
  public String variable() {
    return Variables.PREFIX + name.toUpperCase(Locale.ROOT).replace('-', '_');
  }

  /** What stands for the value in help, as in {@code DURATION}. */
  public String label() {
    return label;
  }

  public String help() {
    return help;
  }

  /** The texts that are read when none is given. */
  public List<String> defaults() {
    return defaults;
  }

  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  /** The value of these texts, or of the defaults if there are none. */
  public T read(List<String> texts) {
    if (texts.isEmpty() && is(Trait.REQUIRED)) {
      throw new SettingsException(
          "%s is missing: give %s %s, or set %s".formatted(flag(), flag(), label, variable()));
    }
    if (texts.size() > 1 && !is(Trait.REPEATABLE)) {
      throw new SettingsException(flag() + " is given more than once: keep one");
    }
    return reader.apply(texts.isEmpty() ? defaults : texts);
  }

  @Override
  public String toString() {
    return name;
  }

  /**
   * A setting that still lacks its type, and joins the table once it has one. A parser refuses a
   * text with an {@link IllegalArgumentException} whose message gives the cure.
   */
  record Draft(List<Setting<?>> table, String name, String label, String help, Set<Trait> traits) {
    <T> Setting<T> required(Function<String, T> parser) {
      return plus(Trait.REQUIRED).add(List.of(), texts -> parse(parser, texts.get(0)));
    }

    <T> Setting<T> orElse(String defaultText, Function<String, T> parser) {
      return add(List.of(defaultText), texts -> parse(parser, texts.get(0)));
    }

    <T> Setting<Optional<T>> optional(Function<String, T> parser) {
      return add(List.of(), texts -> texts.stream().findFirst().map(text -> parse(parser, text)));
    }

    <T> Setting<List<T>> repeatable(Function<String, T> parser, String... defaults) {
      return plus(Trait.REPEATABLE)
          .add(
              List.of(defaults), texts -> texts.stream().map(text -> parse(parser, text)).toList());
    }

    /** Its value is the first, and {@link Settings#texts} has all. */
    <T> Setting<Optional<T>> repeatableByFirst(Function<String, T> parser) {
      return plus(Trait.REPEATABLE)
          .add(
              List.of(),
              texts ->
                  texts.stream().map(text -> parse(parser, text)).toList().stream().findFirst());
    }

    Setting<Boolean> offUnlessGiven() {
      return plus(Trait.SWITCH).orElse("false", TextSettings::truth);
    }

    private <T> Setting<T> add(List<String> defaults, Function<List<String>, T> reader) {
      Setting<T> setting = new Setting<>(this, defaults, reader);
      table.add(setting);
      return setting;
    }

    private Draft plus(Trait trait) {
      Set<Trait> more = EnumSet.of(trait);
      more.addAll(traits);
      return new Draft(table, name, label, help, more);
    }

    private <T> T parse(Function<String, T> parser, String text) {
      if (text.isBlank()) {
        throw new SettingsException("--" + name + " is empty: give a value, or leave it out");
      }
      try {
        return parser.apply(text.strip());
      } catch (IllegalArgumentException e) {
        String cure = String.valueOf(e.getMessage());
        boolean quoted = cure.startsWith("'");
        throw new SettingsException("--" + name + (quoted ? "" : quote(text)) + ": " + cure);
      }
    }

    private String quote(String text) {
      // A URL's password or token is a secret even where the setting is none.
      if (traits.contains(Trait.SECRET) || text.contains("@") || text.contains("?")) {
        return "";
      }
      boolean cut = text.length() > LONGEST_QUOTE;
      return " '" + (cut ? text.substring(0, LONGEST_QUOTE) + "..." : text) + "'";
    }
  }
}
