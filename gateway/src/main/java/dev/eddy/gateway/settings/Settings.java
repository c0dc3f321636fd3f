package dev.eddy.gateway.settings;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * A value for every setting, checked one by one and as a whole. Immutable. Whatever makes one
 * throws {@link SettingsException} if it would be wrong.
 */
public final class Settings {
  private final Map<Setting<?>, List<String>> given;
  private final Map<Setting<?>, Object> values = new HashMap<>();

  private final Map<String, String> sources;

  private Settings(Map<Setting<?>, List<String>> given, Map<String, String> sources) {
    this.given = given;
    this.sources = sources;
    for (Setting<?> setting : Flags.ALL) {
      values.put(setting, setting.read(given.getOrDefault(setting, List.of())));
    }
    checkTogether();
  }

  /** From names and values in turn. A repeatable setting's name may come again. */
  public static Settings of(String... namesAndValues) {
    if (namesAndValues.length % 2 != 0) {
      throw new IllegalArgumentException("the last name has no value");
    }
    Map<String, List<String>> texts = new LinkedHashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      texts.computeIfAbsent(namesAndValues[i], n -> new ArrayList<>()).add(namesAndValues[i + 1]);
    }
    return parse(texts);
  }

  /** From the texts given for each name; the other settings take their defaults. */
  public static Settings parse(Map<String, List<String>> texts) {
    Map<Setting<?>, List<String>> given = new LinkedHashMap<>();
    texts.forEach(
        (name, more) ->
            given.computeIfAbsent(Flags.named(name), setting -> new ArrayList<>()).addAll(more));
    return new Settings(given, Map.of());
  }

  @SuppressWarnings("unchecked") // Each value was made by its own setting.
  public <T> T get(Setting<T> setting) {
    return (T) Objects.requireNonNull(values.get(setting));
  }

  /** As it was given, or else its default. */
  public String text(Setting<?> setting) {
    List<String> texts = given.getOrDefault(setting, List.of());
    return String.join(" ", texts.isEmpty() ? setting.defaults() : texts);
  }

  /** Each value as it was given. */
  public List<String> texts(Setting<?> setting) {
    return given.getOrDefault(setting, List.of()).stream().map(String::strip).toList();
  }

  /** With these in place of the setting's values; with none, it returns to its default. */
  public Settings with(String name, String... texts) {
    Map<Setting<?>, List<String>> changed = new LinkedHashMap<>(given);
    changed.put(Flags.named(name), List.of(texts));
    return new Settings(changed, sources);
  }

  /** With a note of where the values of these names come from. */
  public Settings from(String source, Collection<String> names) {
    Map<String, String> noted = new HashMap<>(sources);
    names.forEach(name -> noted.put(Flags.named(name).name(), source));
    return new Settings(given, noted);
  }

  /** One of {@code default}, {@code file}, {@code variable}, {@code flag} and {@code stored}. */
  public String sourceOf(Setting<?> setting) {
    return sources.getOrDefault(setting.name(), given.containsKey(setting) ? "flag" : "default");
  }

  /** The settings that were given, with secrets left out. */
  @Override
  public String toString() {
    return given.entrySet().stream()
        .map(e -> e.getKey() + "=" + (e.getKey().is(Setting.Trait.SECRET) ? "***" : e.getValue()))
        .collect(Collectors.joining(" "));
  }

  private void checkTogether() {
    HostPort admin = get(Flags.ADMIN);
    check(
        admin.isLoopback() || get(Flags.ADMIN_TOKEN).isPresent(),
        "--admin " + admin + " can be reached from other machines: set --admin-token as well");
    check(
        admin.port() == 0 || !admin.equals(get(Flags.LISTEN)),
        "--listen and --admin are both " + admin + ": give one of them another port");
    check(
        get(Flags.TLS_CERT).isPresent() == get(Flags.TLS_KEY).isPresent(),
        "--tls-cert and --tls-key go together: give both, or neither");
    check(
        get(Flags.ORIGIN_ACCESS) == OriginAccess.ALWAYS || !get(Flags.AUTHORIZE),
        "--authorize asks the origin, so it cannot go with --origin-access never");
    check(
        get(Flags.ICE_SERVER).isEmpty() || get(Flags.BROWSER_PEERS),
        "--ice-server is for pages: give --browser-peers too");
    check(
        get(Flags.STUN_LISTEN).isEmpty() || get(Flags.BROWSER_PEERS),
        "--stun-listen is for pages: give --browser-peers too");
    boolean needsSecret =
        get(Flags.ICE_SERVER).stream().anyMatch(server -> server.matches("turn[^@]*"));
    check(
        !needsSecret || get(Flags.TURN_SECRET).isPresent(),
        "an --ice-server for TURN needs a password: give --turn-secret, or turn:USER:PASSWORD@HOST");
    check(
        needsSecret || get(Flags.TURN_SECRET).isEmpty(),
        "--turn-secret is for a TURN server with no password of its own: add --ice-server turn:HOST");
    check(
        get(Flags.SITE_MAP).isEmpty() || get(Flags.SITE).equals("default"),
        "--site and --site-map both say where this node is: keep one");
    check(
        texts(Flags.SWARM_KEY).size() <= 16,
        "--swarm-key is given over 16 times: remove the keys that are no longer in use");
    check(
        !get(Flags.MDNS) || get(Flags.SWARM_KEY).isPresent(),
        "--mdns needs --swarm-key: only nodes with the same key can share");
    check(
        get(Flags.PEER).isEmpty() || get(Flags.SWARM_KEY).isPresent(),
        "--peer needs --swarm-key: copy the swarm's key here, or make one with"
            + " 'eddy keygen swarm FILE'");
  }

  private static void check(boolean holds, String otherwise) {
    if (!holds) {
      throw new SettingsException(otherwise);
    }
  }
}
