package dev.eddy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Setting.Trait;
import dev.eddy.testkit.Tools;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Keeps {@code docs/reference.md} and the examples in {@code --help} true to the program. */
class ReferenceTest {
  private static final Path PAGE = Tools.root().resolve("docs/reference.md");
  private static final String CURE =
      "mvn test -pl cli -am -Dtest=ReferenceTest -Dreference.write=true";

  @Test
  void theTablesAreThoseOfTheProgram() throws IOException {
    Stream<String> commands =
        all(eddy()).filter(c -> c.subcommands().isEmpty()).map(ReferenceTest::row);
    String page = withRows(page(), "| command | does |", commands);
    page =
        withRows(
            page,
            "| flag | variable | default | meaning |",
            Flags.ALL.stream().map(ReferenceTest::row));
    if (Boolean.getBoolean("reference.write")) {
      Files.writeString(PAGE, page);
    }
    assertThat(page()).as("to rewrite the tables, run: " + CURE).isEqualTo(page);
  }

  @Test
  void thePagesFileIsValid(@TempDir Path folder) throws IOException {
    String yaml = page().replaceFirst("(?s).*?```yaml\n(.*?)```.*", "$1");
    Path file = Files.writeString(folder.resolve("eddy.yaml"), yaml);
    CommandResult.of("keygen", "swarm", folder + "/swarm.key");
    assertThat(CommandResult.of("serve", "--check", "--config", file.toString()).out())
        .contains("valid");
  }

  @Test
  void everyCommandsHelpHasExamplesThatParse() {
    for (CommandSpec command : all(eddy()).toList()) {
      List<String> examples =
          command
              .commandLine()
              .getUsageMessage(CommandLine.Help.Ansi.OFF)
              .replace("\\\n", "")
              .lines()
              .filter(line -> line.matches(" +(source <\\()?" + command.qualifiedName() + ".*"))
              .toList();
      assertThat(examples).as(command.qualifiedName() + " in examples.properties").isNotEmpty();
      for (String example : examples) {
        eddy().parseArgs(example.replaceAll("^.*?eddy | [>|] .*|\\)$", "").split(" +"));
      }
    }
  }

  private static String page() throws IOException {
    return Files.readString(PAGE).replace("\r\n", "\n");
  }

  private static CommandLine eddy() {
    return Eddy.commands(Map.of(), Writer.nullWriter(), new PrintWriter(Writer.nullWriter()));
  }

  private static Stream<CommandSpec> all(CommandLine command) {
    return Stream.concat(
        Stream.of(command.getCommandSpec()),
        command.getSubcommands().values().stream().flatMap(ReferenceTest::all));
  }

  private static String withRows(String page, String heading, Stream<String> rows) {
    assertThat(page).contains(heading);
    int start = page.indexOf('\n', page.indexOf(heading) + heading.length() + 1) + 1;
    int end = page.indexOf("\n\n", start - 1);
    return page.substring(0, start) + rows.collect(Collectors.joining("\n")) + page.substring(end);
  }

  private static String row(CommandSpec command) {
    StringBuilder usage = new StringBuilder(command.qualifiedName());
    command
        .positionalParameters()
        .forEach(
            p ->
                usage.append(
                    p.isMultiValue()
                        ? " [" + p.paramLabel() + "]..."
                        : p.arity().min() == 0
                            ? " [" + p.paramLabel() + "]"
                            : " " + p.paramLabel()));
    if (command.userObject() instanceof ServeCommand) {
      usage.append(" [FLAG]...");
    } else {
      for (OptionSpec option : command.options()) {
        // The page says once what the commands that talk to a node share.
        if (!option.inherited()
            && !option.longestName().matches("--(admin.*|config|help|version)")) {
          String flag =
              option.longestName() + (option.arity().max() == 0 ? "" : " " + option.paramLabel());
          usage.append(option.required() ? " " + flag : " [" + flag + "]");
        }
      }
    }
    return cells("`" + usage + "`", String.join(" ", command.usageMessage().description()));
  }

  private static String row(Setting<?> setting) {
    String flag = setting.flag() + (setting.is(Trait.SWITCH) ? "" : " " + setting.label());
    String absent = setting.is(Trait.REQUIRED) ? "required" : "none";
    String usual =
        setting.defaults().isEmpty() ? absent : "`" + String.join(" ", setting.defaults()) + "`";
    return cells(
        "`" + flag + "`" + (setting.is(Trait.TUNABLE) ? " ★" : ""),
        "`" + setting.variable() + "`",
        Map.of(
                Flags.DATA_DIR,
                "the user's state folder",
                Flags.NAME,
                "the host's name",
                Flags.MEMORY_CACHE,
                "`256MiB`",
                Flags.TRANSIT_MEMORY,
                "`1GiB`")
            .getOrDefault(setting, usual),
        setting.help() + (setting.is(Trait.REPEATABLE) ? " Repeatable." : ""));
  }

  private static String cells(String... cells) {
    return Stream.of(cells)
        .map(c -> c.replace("|", "\\|"))
        .collect(Collectors.joining(" | ", "| ", " |"));
  }
}
