package dev.eddy.load.scenario;

import static dev.eddy.load.scenario.Values.oneOf;
import static dev.eddy.load.scenario.Values.whole;

import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.TextFile;
import dev.eddy.gateway.settings.Units;
import dev.eddy.gateway.settings.YamlValue;
import dev.eddy.gateway.settings.YamlValue.Entry;
import dev.eddy.load.scenario.Scenario.Churn;
import dev.eddy.load.scenario.Scenario.Contacts;
import dev.eddy.load.scenario.Scenario.Content;
import dev.eddy.load.scenario.Scenario.Group;
import dev.eddy.load.scenario.Scenario.Habits;
import dev.eddy.load.scenario.Scenario.Kind;
import dev.eddy.load.scenario.Scenario.Origin;
import dev.eddy.load.scenario.Scenario.Trouble;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The keys of a scenario file, and their defaults. */
final class ScenarioFile {
  private static final int LARGEST_SEGMENT = 25_000_000;

  private ScenarioFile() {}

  static Scenario read(Path file, YamlValue yaml) {
    Section top = Section.of(yaml);
    top.check(top.get("version", Values::line, "").equals("1"), "version", "write 'version: 1'");
    top.only(
        "version about duration nodes site-size origin content delays groups settings viewers"
            + " churn trouble contacts");
    Section origin = top.section("origin").only("uplink delay");
    Content content = content(top.section("content"));
    List<Group> groups = groups(top, content);
    return new Scenario(
        Values.line(String.valueOf(file.getFileName())).replaceFirst("\\.ya?ml$", ""),
        top.get("about", Values::line, ""),
        top.get("duration", Values::period, "60s"),
        top.get("nodes", whole(1, Scenario.MOST_NODES), "10"),
        top.get("site-size", whole(1, 250), "50"),
        new Origin(
            origin.get("uplink", Values::rate, "1Gbit"),
            origin.get("delay", Values::delay, "20ms")),
        content,
        geography(top.section("delays"), groups),
        groups,
        settings(top.section("settings")),
        habits(top.section("viewers")),
        top.value("churn").map(Section::of).map(ScenarioFile::churn).orElse(null),
        top.value("trouble").map(Section::of).map(ScenarioFile::trouble).orElse(null),
        top.value("contacts").map(value -> contacts(file, Section.of(value))).orElse(null));
  }

  private static Content content(Section keys) {
    String word = keys.get("kind", oneOf("live", "vod", "file"), "live");
    Kind kind = Kind.valueOf(word.toUpperCase(Locale.ROOT));
    keys.only(
        "kind renditions segment"
            + switch (kind) {
              case LIVE -> " titles zipf";
              case VOD -> " titles zipf length";
              case FILE -> " size";
            });
    Content content =
        new Content(
            kind,
            keys.list("renditions", Values::rate, "3Mbit").stream().sorted().toList(),
            keys.get("segment", Values::period, "2s"),
            keys.get("titles", whole(1, 100_000), "1"),
            keys.get("length", Values::period, "60s"),
            keys.get("size", Units::bytes, "100MB"),
            keys.get("zipf", Values::exponent, "1"));
    int count = content.renditions().size();
    keys.check(count <= (kind == Kind.FILE ? 1 : 16), "renditions", "give 1 to 16; a file has 1");
    keys.check(
        Library.meanSize(content, count - 1) <= LARGEST_SEGMENT,
        "segment",
        "a segment would be over 25MB: shorten it, or lower the renditions");
    return content;
  }

  private static List<Group> groups(Section top, Content content) {
    List<Group> groups =
        top.items("groups").isEmpty()
            ? List.of(group(top.section("no group"), content))
            : top.items("groups").stream().map(item -> group(Section.of(item), content)).toList();
    top.check(
        groups.stream().filter(Group::isRest).count() == 1,
        "groups",
        "leave the count out of exactly one group, which takes the remaining nodes");
    top.check(
        groups.stream().anyMatch(group -> group.viewers() > 0), "groups", "give one some viewers");
    return groups;
  }

  private static Group group(Section keys, Content content) {
    keys.only(
        "name count places role uplink origin-access holds pins viewers up down delay jitter");
    boolean byShare = keys.get("count", Values::line, "").endsWith("%");
    boolean uplink = keys.get("uplink", Values::yes, "true");
    Group group =
        new Group(
            keys.get("name", Values::line, "nodes"),
            byShare ? 0 : keys.find("count", whole(1, 250)).orElse(0),
            byShare ? keys.get("count", Values::share, "") : 0,
            keys.list("places", Values::word, "here"),
            keys.get("role", oneOf("peer", "seeder", "consumer"), "peer"),
            uplink,
            keys.get("origin-access", oneOf("always", "never"), "always").equals("always")
                && uplink,
            keys.get("holds", Values::yes, "false"),
            keys.get("pins", Values::yes, "false"),
            keys.get("viewers", whole(0, 1_000), "1"),
            new Access(
                keys.get("up", Values::rate, "1Gbit"),
                keys.get("down", Values::rate, "1Gbit"),
                keys.get("delay", Values::delay, "0"),
                keys.get("jitter", Values::delay, "0"),
                false));
    keys.check(!group.holds() || group.originAccess(), "holds", "a holder needs origin access");
    keys.check(!group.holds() || content.kind() != Kind.LIVE, "holds", "not for a live stream");
    keys.check(!group.pins() || content.kind() == Kind.FILE, "pins", "only for 'kind: file'");
    return group;
  }

  private static Geography geography(Section keys, List<Group> groups) {
    Map<List<String>, Duration> between = new HashMap<>();
    for (Entry entry : keys.entries()) {
      String[] ends = entry.name().split("-to-", -1);
      if (ends.length == 2) {
        Duration delay = Section.read(entry.key(), entry.value(), Values::delay);
        between.put(List.of(ends[0], ends[1]), delay);
        between.put(List.of(ends[1], ends[0]), delay);
      } else if (!List.of("within", "between-sites").contains(entry.name())) {
        throw entry.place().wrong("write within, between-sites, or 'PLACE to PLACE'");
      }
    }
    List<String> places = groups.stream().flatMap(g -> g.places().stream()).distinct().toList();
    for (String a : places) {
      for (String b : places) {
        boolean known = a.equals(b) || between.containsKey(List.of(a, b));
        keys.check(known, "delays", "add a line such as '" + a + " to " + b + ": 40ms'");
      }
    }
    return new Geography(
        keys.get("within", Values::delay, "1ms"),
        Map.copyOf(between),
        keys.get("between-sites", Values::delay, "10ms"));
  }

  /** The harness sets addresses, keys and folders itself. */
  private static Map<String, String> settings(Section keys) {
    keys.only(
        "memory-cache disk-cache latency-threshold fallback select upload-limit origin-limit"
            + " prefetch");
    Map<String, String> settings = new LinkedHashMap<>();
    for (Entry entry : keys.entries()) {
      String name = entry.name();
      keys.find(name, text -> Settings.of("origin", "http://127.0.0.1", name, text));
      settings.put(name, keys.get(name, Values::line, ""));
    }
    return Collections.unmodifiableMap(settings);
  }

  private static Habits habits(Section keys) {
    keys.only("join-within buffer watch seek-every");
    return new Habits(
        keys.get("join-within", Values::delay, "0"),
        keys.get("buffer", Values::period, "12s"),
        keys.find("watch", Values::period).orElse(null),
        keys.find("seek-every", Values::period).orElse(null));
  }

  private static Churn churn(Section keys) {
    keys.only("every down-for late");
    return new Churn(
        keys.get("every", Values::period, "5s"),
        keys.get("down-for", Values::period, "10s"),
        keys.get("late", Values::share, "0%"));
  }

  private static Trouble trouble(Section keys) {
    keys.only("share every slow far stall");
    return new Trouble(
        keys.get("share", Values::share, "30%"),
        keys.get("every", Values::period, "10s"),
        keys.get("slow", Values::rate, "1Mbit"),
        keys.get("far", Values::delay, "200ms"),
        keys.get("stall", Values::period, "3s"));
  }

  private static Contacts contacts(Path file, Section keys) {
    keys.only(keys.value("trace").isPresent() ? "trace" : "every length trace");
    return new Contacts(
        keys.get("every", Values::period, "10s"),
        keys.get("length", Values::period, "5s"),
        keys.find("trace", file::resolveSibling)
            .map(csv -> ContactTrace.parse(csv.toString(), TextFile.read(csv)))
            .orElse(List.of()));
  }
}
