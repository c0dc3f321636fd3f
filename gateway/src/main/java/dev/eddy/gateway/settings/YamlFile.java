package dev.eddy.gateway.settings;

import dev.eddy.gateway.settings.YamlValue.Entries;
import dev.eddy.gateway.settings.YamlValue.Entry;
import dev.eddy.gateway.settings.YamlValue.Items;
import dev.eddy.gateway.settings.YamlValue.Text;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;

/**
 * Reads a YAML file of {@code key: value} lines, keeping the line of every part. What is wrong is a
 * {@link SettingsException} that names the line and quotes nothing of it, since it may be a secret.
 */
public final class YamlFile {
  private static final int MOST_ALIASES = 50;
  private static final int MOST_LEVELS = 20;

  /** Counted with every alias written out. */
  private static final int MOST_VALUES = 100_000;

  private static final String QUOTE = "put a value in 'quotes' if it starts with a sign";
  private static final Pattern INDENT = Pattern.compile("(?m)^\\h+");

  private final String file;
  private int values;

  private YamlFile(String file) {
    this.file = file;
  }

  /** An empty file has no entries. */
  public static Entries read(Path file) {
    return parse(file.toString(), TextFile.read(file));
  }

  /** The same for a text; messages call it {@code file}. */
  public static Entries parse(String file, String text) {
    YamlFile reader = new YamlFile(file);
    Entries found = new Entries(new Place(file, 1), List.of());
    for (Node document : reader.compose(withSpaces(text))) {
      YamlValue value = reader.convert(document, 0);
      if (value instanceof Text only && only.text().isEmpty()) {
        continue;
      }
      if (!(value instanceof Entries entries)) {
        throw value.place().wrong("write 'key: value', with a space after the colon");
      }
      if (!found.entries().isEmpty()) {
        throw value.place().wrong("a second YAML document starts here: remove the --- before it");
      }
      found = entries;
    }
    return found;
  }

  /** YAML knows only the plain space; editors put in tabs, and web pages no-break spaces. */
  private static String withSpaces(String text) {
    Matcher indents = INDENT.matcher(text);
    return indents
        .replaceAll(indent -> indent.group().replace("\t", "    "))
        .replaceAll("\\h", " ");
  }

  private List<Node> compose(String text) {
    for (int i = 0; i < text.length(); i = text.offsetByCodePoints(i, 1)) {
      if (!StreamReader.isPrintable(text.codePointAt(i))) {
        throw TextFile.placeOf(file, text, i)
            .wrong("there is a control character here: remove it, and save the file as UTF-8");
      }
    }
    LoaderOptions limits = new LoaderOptions();
    limits.setMaxAliasesForCollections(MOST_ALIASES);
    limits.setNestingDepthLimit(MOST_LEVELS);
    StreamReader input = new StreamReader(text);
    Composer composer = new Composer(new ParserImpl(input, limits), new Resolver(), limits);
    List<Node> documents = new ArrayList<>();
    try {
      while (composer.checkNode()) {
        documents.add(composer.getNode());
      }
    } catch (MarkedYAMLException e) {
      throw malformed(e);
    } catch (YAMLException e) {
      throw tooMuch(place(input.getMark()));
    } catch (IllegalArgumentException e) {
      // SnakeYAML's answer to an escape that is no character.
      throw place(input.getMark()).wrong("put a value with backslashes in 'single quotes'");
    }
    return documents;
  }

  private SettingsException malformed(MarkedYAMLException e) {
    String context = String.valueOf(e.getContext());
    // What was left open is found wanting only on a later line.
    boolean open = context.matches(".*(quoted|simple key|flow).*") && e.getContextMark() != null;
    Place place = place(open ? e.getContextMark() : e.getProblemMark());
    if (context.contains("quoted")) {
      return place.wrong("close the quote; a value with backslashes needs 'single quotes'");
    }
    if (context.contains("simple key")) {
      return place.wrong("write 'key: value', with a space after the colon");
    }
    return place.wrong(
        "this is not YAML: check the indent and the line above, and " + QUOTE + " or holds ': '");
  }

  private YamlValue convert(Node node, int level) {
    Place place = place(node.getStartMark());
    if (level > MOST_LEVELS || ++values > MOST_VALUES) {
      throw tooMuch(place);
    }
    if (!node.getTag().startsWith(Tag.PREFIX)) {
      throw place.wrong("! starts a YAML tag, and none is known: " + QUOTE);
    }
    if (node instanceof MappingNode mapping) {
      return new Entries(place, entries(mapping, level));
    }
    if (node instanceof SequenceNode list) {
      return new Items(place, list.getValue().stream().map(n -> convert(n, level + 1)).toList());
    }
    return new Text(place, text((ScalarNode) node, place));
  }

  private List<Entry> entries(MappingNode mapping, int level) {
    Map<String, Entry> entries = new LinkedHashMap<>();
    for (NodeTuple pair : mapping.getValue()) {
      if (!(convert(pair.getKeyNode(), level + 1) instanceof Text key)) {
        throw place(pair.getKeyNode().getStartMark()).wrong("a key must be a word; " + QUOTE);
      }
      Entry entry = new Entry(key.place(), key.text(), convert(pair.getValueNode(), level + 1));
      Entry earlier = entries.putIfAbsent(entry.name(), entry);
      if (earlier != null) {
        int line = earlier.place().line();
        throw key.place().wrong("this key is on line " + line + " too: keep one, or write a list");
      }
    }
    return List.copyOf(entries.values());
  }

  /** Refuses what YAML allows but a person hardly means. */
  private static String text(ScalarNode scalar, Place place) {
    String text = scalar.getValue();
    if (scalar.isPlain() && text.isEmpty() && scalar.getAnchor() != null) {
      throw place.wrong("& starts a YAML anchor: " + QUOTE);
    }
    if (scalar.isPlain() && scalar.getEndMark().getLine() > scalar.getStartMark().getLine()) {
      throw place.wrong(
          "this runs on into the next line: check the indent, and write 'key: value' or '- item'");
    }
    if (scalar.isPlain() && text.matches("[\\p{Pi}\\p{Pf}„].*")) {
      throw place.wrong("these quotes are typographic: write straight ones");
    }
    return scalar.getTag().equals(Tag.NULL) ? "" : text;
  }

  private static SettingsException tooMuch(Place place) {
    return place.wrong(
        "over the limit of %d aliases, %d levels or %d values: write the file more plainly"
            .formatted(MOST_ALIASES, MOST_LEVELS, MOST_VALUES));
  }

  private Place place(Mark mark) {
    return new Place(file, mark.getLine() + 1);
  }
}
