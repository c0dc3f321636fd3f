package dev.eddy.load.scenario;

import static dev.eddy.load.scenario.ScenarioValues.oneOf;
import static dev.eddy.load.scenario.ScenarioValues.whole;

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
import dev.eddy.p2p.memory.Nat;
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
    YamlSection top = YamlSection.of(yaml);
    top.check(
        top.get("version", ScenarioValues::line, "").equals("1"), "version", "write 'version: 1'");
    top.only(
        "version about duration nodes site-size origin content delays groups settings viewers"
            + " churn trouble contacts");
    YamlSection origin = top.section("origin").only("uplink delay");
    Content content = content(top.section("content"));
    List<Group> groups = groups(top, content);
    return new Scenario(
        ScenarioValues.line(String.valueOf(file.getFileName())).replaceFirst("\\.ya?ml$", ""),
        top.get("about", ScenarioValues::line, ""),
        top.get("duration", ScenarioValues::period, "60s"),
        top.get("nodes", whole(1, Scenario.MOST_NODES), "10"),
        top.get("site-size", whole(1, 4_000), "50"),
        new Origin(
            origin.get("uplink", ScenarioValues::rate, "1Gbit"),
            origin.get("delay", ScenarioValues::delay, "20ms")),
        content,
        geography(top.section("delays"), groups),
        groups,
        settings(top.section("settings")),
        habits(top.section("viewers")),
        top.value("churn").map(YamlSection::of).map(ScenarioFile::churn).orElse(null),
        top.value("trouble").map(YamlSection::of).map(ScenarioFile::trouble).orElse(null),
        top.value("contacts").map(value -> contacts(file, YamlSection.of(value))).orElse(null));
  }

  private static Content content(YamlSection keys) {
    String word = keys.get("kind", oneOf("live", "vod", "file"), "live");
    Kind kind = Kind.valueOf(word.toUpperCase(Locale.ROOT));
    keys.only(
        "kind renditions segment"
            + switch (kind) {
              case LIVE -> " titles zipf format audio part";
              case VOD -> " titles zipf length format audio";
              case FILE -> " size";
            });
    String format =
        keys.get(
            "format",
            kind == Kind.LIVE ? oneOf("hls", "ll-hls", "dash", "ll-dash") : oneOf("hls", "dash"),
            "hls");
    Content content =
        new Content(
            kind,
            keys.list("renditions", ScenarioValues::rate, "3Mbit").stream().sorted().toList(),
            keys.get("segment", ScenarioValues::period, "2s"),
            keys.get("titles", whole(1, 100_000), "1"),
            keys.get("length", ScenarioValues::period, "60s"),
            keys.get("size", Units::bytes, "100MB"),
            keys.get("zipf", ScenarioValues::exponent, "1"),
            Scenario.Format.valueOf(format.toUpperCase(Locale.ROOT).replace('-', '_')),
            keys.find("audio", ScenarioValues::rate).orElse(0L),
            keys.get("part", ScenarioValues::period, "333ms"));
    boolean low = content.format().isLowLatency();
    keys.check(
        low || keys.find("part", ScenarioValues::period).isEmpty(),
        "part",
        "only ll-hls and ll-dash have parts: give one of those as the format");
    keys.check(
        !low || (content.parts() >= 2 && content.parts() <= 100),
        "part",
        "give a duration that makes from 2 to 100 parts of a segment");
    int count = content.renditions().size();
    keys.check(count <= (kind == Kind.FILE ? 1 : 16), "renditions", "give 1 to 16; a file has 1");
    keys.check(
        Math.max(Library.meanSize(content, count - 1), Library.meanSize(content, count))
            <= LARGEST_SEGMENT,
        "segment",
        "a segment would be over 25MB: shorten it, or lower the renditions");
    return content;
  }

  private static List<Group> groups(YamlSection top, Content content) {
    List<Group> groups =
        top.items("groups").isEmpty()
            ? List.of(group(top.section("no group"), content))
            : top.items("groups").stream()
                .map(item -> group(YamlSection.of(item), content))
                .toList();
    top.check(
        groups.stream().filter(Group::isRest).count() == 1,
        "groups",
        "leave the count out of exactly one group, which takes the remaining nodes");
    top.check(
        groups.stream().anyMatch(group -> group.viewers() > 0), "groups", "give one some viewers");
    return groups;
  }

  private static Group group(YamlSection keys, Content content) {
    keys.only(
        "name count places role uplink origin-access holds pins viewers up down delay jitter airtime per-access-point nat");
    boolean byShare = keys.get("count", ScenarioValues::line, "").endsWith("%");
    boolean uplink = keys.get("uplink", ScenarioValues::yes, "true");
    Group group =
        new Group(
            keys.get("name", ScenarioValues::line, "nodes"),
            byShare ? 0 : keys.find("count", whole(1, 4_000)).orElse(0),
            byShare ? keys.get("count", ScenarioValues::share, "") : 0,
            keys.list("places", ScenarioValues::word, "here"),
            keys.get("role", oneOf("peer", "seeder", "consumer"), "peer"),
            uplink,
            keys.get("origin-access", oneOf("always", "never"), "always").equals("always")
                && uplink,
            keys.get("holds", ScenarioValues::yes, "false"),
            keys.get("pins", ScenarioValues::yes, "false"),
            keys.get("viewers", whole(0, 1_000), "1"),
            new Access(
                keys.get("up", ScenarioValues::rate, "1Gbit"),
                keys.get("down", ScenarioValues::rate, "1Gbit"),
                keys.get("delay", ScenarioValues::delay, "0"),
                keys.get("jitter", ScenarioValues::delay, "0"),
                false),
            keys.find("airtime", ScenarioValues::rate).orElse(0L),
            keys.get("per-access-point", whole(1, 250), "20"),
            Nat.valueOf(
                keys.get("nat", oneOf("none", "cone", "symmetric"), "none")
                    .toUpperCase(Locale.ROOT)));
    keys.check(
        group.airtime() > 0 || keys.value("per-access-point").isEmpty(),
        "per-access-point",
        "give the group an airtime too");
    keys.check(!group.holds() || group.originAccess(), "holds", "a holder needs origin access");
    keys.check(!group.holds() || content.kind() != Kind.LIVE, "holds", "not for a live stream");
    keys.check(!group.pins() || content.kind() == Kind.FILE, "pins", "only for 'kind: file'");
    return group;
  }

  private static Geography geography(YamlSection keys, List<Group> groups) {
    Map<List<String>, Duration> between = new HashMap<>();
    for (Entry entry : keys.entries()) {
      String[] ends = entry.name().split("-to-", -1);
      if (ends.length == 2) {
        Duration delay = YamlSection.read(entry.key(), entry.value(), ScenarioValues::delay);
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
        keys.get("within", ScenarioValues::delay, "1ms"),
        Map.copyOf(between),
        keys.get("between-sites", ScenarioValues::delay, "10ms"));
  }

  /** The harness sets addresses, keys and folders itself. */
  private static Map<String, String> settings(YamlSection keys) {
    keys.only(
        "memory-cache disk-cache latency-threshold fallback select upload-limit origin-limit"
            + " prefetch live-slack");
    Map<String, String> settings = new LinkedHashMap<>();
    for (Entry entry : keys.entries()) {
      String name = entry.name();
      keys.find(name, text -> Settings.of("origin", "http://127.0.0.1", name, text));
      settings.put(name, keys.get(name, ScenarioValues::line, ""));
    }
    return Collections.unmodifiableMap(settings);
  }

  private static Habits habits(YamlSection keys) {
    keys.only("join-within buffer watch seek-every tokens cookies");
    return new Habits(
        keys.get("join-within", ScenarioValues::delay, "0"),
        keys.get("buffer", ScenarioValues::period, "12s"),
        keys.find("watch", ScenarioValues::period).orElse(null),
        keys.find("seek-every", ScenarioValues::period).orElse(null),
        keys.get("tokens", ScenarioValues::yes, "false"),
        keys.get("cookies", ScenarioValues::yes, "false"));
  }

  private static Churn churn(YamlSection keys) {
    keys.only("every down-for late");
    return new Churn(
        keys.get("every", ScenarioValues::period, "5s"),
        keys.get("down-for", ScenarioValues::period, "10s"),
        keys.get("late", ScenarioValues::share, "0%"));
  }

  private static Trouble trouble(YamlSection keys) {
    keys.only("share every slow far stall origin");
    return new Trouble(
        keys.get("share", ScenarioValues::share, "30%"),
        keys.get("every", ScenarioValues::period, "10s"),
        keys.get("slow", ScenarioValues::rate, "1Mbit"),
        keys.get("far", ScenarioValues::delay, "200ms"),
        keys.get("stall", ScenarioValues::period, "3s"),
        keys.get("origin", ScenarioValues::yes, "false"));
  }

  private static Contacts contacts(Path file, YamlSection keys) {
    keys.only(keys.value("trace").isPresent() ? "trace" : "every length trace");
    return new Contacts(
        keys.get("every", ScenarioValues::period, "10s"),
        keys.get("length", ScenarioValues::period, "5s"),
        keys.find("trace", file::resolveSibling)
            .map(csv -> ContactTrace.parse(csv.toString(), TextFile.read(csv)))
            .orElse(List.of()));
  }
}
