package dev.eddy.deploy;

import static dev.eddy.deploy.DeployFiles.objects;
import static dev.eddy.deploy.DeployFiles.strings;
import static org.assertj.core.api.Assertions.assertThat;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.Sources;
import dev.eddy.gateway.settings.Variables;
import dev.eddy.testkit.Tools;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Feeds each manifest's arguments and variables to the real settings parser. */
class ManifestsTest {
  /** What the administrator supplies. */
  private static final Map<String, String> SUPPLIED =
      Map.of(
          "EDDY_ORIGIN", "https://video.example.com",
          "EDDY_ADMIN_TOKEN", "0123456789abcdef0123456789abcdef",
          "EDDY_DELAY_LOG", "jdbc:postgresql://db.example.com/eddy");

  @Test
  void kubernetesListensOnThePortsAndReadsTheKeyThatItDeclares() throws IOException {
    JsonObject kustomization = DeployFiles.tree("kubernetes/kustomization.yaml");
    JsonObject container =
        DeployFiles.tree("kubernetes/daemonset.yaml")
            .getJsonObject("spec")
            .getJsonObject("template")
            .getJsonObject("spec")
            .getJsonArray("containers")
            .getJsonObject(0);
    Map<String, String> variables = imageVariables();
    JsonObject configMap = kustomization.getJsonArray("configMapGenerator").getJsonObject(0);
    for (String literal : strings(configMap.getJsonArray("literals"))) {
      variables.put(literal.split("=", 2)[0], literal.split("=", 2)[1]);
    }
    for (JsonObject variable : objects(container.getJsonArray("env"))) {
      String name = variable.getString("name");
      variables.put(name, variable.getString("value", SUPPLIED.get(name)));
    }

    Settings settings = parse(strings(container.getJsonArray("args")), variables);

    assertThat(objects(container.getJsonArray("ports")))
        .extracting(port -> port.getInteger("containerPort"))
        .contains(settings.get(Flags.LISTEN).port(), settings.get(Flags.ADMIN).port());
    assertThat(objects(container.getJsonArray("volumeMounts")))
        .extracting(mount -> Path.of(mount.getString("mountPath")))
        .contains(
            settings.get(Flags.SWARM_KEY).orElseThrow().getParent(),
            Path.of(settings.text(Flags.DATA_DIR)).getParent());
    assertThat(kustomization.getJsonArray("images").getJsonObject(0).getString("newTag"))
        .isEqualTo(DeployFiles.VERSION);
  }

  @Test
  void theBundledImageHasEachProgramThatTheDaemonSetRuns() throws IOException {
    List<String> programs =
        Pattern.compile("command: \\[(\\w+)")
            .matcher(Files.readString(Tools.root().resolve("deploy/kubernetes/daemonset.yaml")))
            .results()
            .map(found -> "$root/usr/bin/" + found.group(1))
            .toList();

    assertThat(programs).isNotEmpty();
    assertThat(Files.readString(Tools.root().resolve("deploy/bundle.sh")))
        .contains(programs)
        .contains(":/usr/bin");
  }

  @Test
  void composeRunsThreeNodesOfThisVersionWherePrometheusLooksForThem() throws IOException {
    JsonObject services = DeployFiles.tree("compose/compose.yaml").getJsonObject("services");
    for (String name : List.of("node1", "node2", "node3")) {
      JsonObject node = services.getJsonObject(name);
      Map<String, String> variables = imageVariables();
      for (Map.Entry<String, Object> variable : node.getJsonObject("environment")) {
        String value = variable.getValue().toString();
        variables.put(
            variable.getKey(), value.startsWith("${") ? SUPPLIED.get(variable.getKey()) : value);
      }

      Settings settings = parse(strings(node.getJsonArray("command")), variables);

      assertThat(node.getString("image")).isEqualTo("eddy:" + DeployFiles.VERSION);
      assertThat(DeployFiles.text("compose/eddy-nodes.yml"))
          .contains(name + ":" + settings.get(Flags.ADMIN).port());
    }
  }

  @Test
  void everyExampleInTheUnitsSettingsFileIsValid(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("eddy.yaml");
    Files.writeString(file, DeployFiles.text("debian/eddy.yaml").replaceAll("(?m)^#(?=[a-z])", ""));

    Settings settings = Settings.parse(Sources.gather(Map.of(), Map.of(), file.toString()));

    assertThat(settings.text(Flags.DATA_DIR)).isEqualTo("/var/lib/eddy");
    assertThat(DeployFiles.text("debian/eddy.service"))
        .contains("eddy serve --config /etc/eddy/eddy.yaml\n", "StateDirectory=eddy\n");
  }

  private static Map<String, String> imageVariables() throws IOException {
    Map<String, String> variables = new HashMap<>();
    Pattern.compile("<(EDDY_\\w+)>([^<]*)")
        .matcher(DeployFiles.text("pom.xml"))
        .results()
        .forEach(variable -> variables.put(variable.group(1), variable.group(2)));
    return variables;
  }

  private static Settings parse(List<String> arguments, Map<String, String> variables) {
    assertThat(arguments).startsWith("serve");
    assertThat(Variables.misspelt(variables)).isEmpty();
    assertThat(Flags.ALL.stream().map(setting -> setting.variable()))
        .containsAll(variables.keySet());
    Map<String, List<String>> flags = new HashMap<>();
    for (String argument : arguments.subList(1, arguments.size())) {
      assertThat(argument).matches("--[a-z0-9-]+=.+");
      String[] flag = argument.substring(2).split("=", 2);
      flags.computeIfAbsent(flag[0], name -> new ArrayList<>()).add(flag[1]);
    }
    return Settings.parse(Sources.gather(flags, variables, null));
  }
}
