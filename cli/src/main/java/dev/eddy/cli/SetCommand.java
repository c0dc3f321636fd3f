package dev.eddy.cli;

import dev.eddy.cli.internal.terminal.Terminal;
import dev.eddy.gateway.client.AdminClient;
import dev.eddy.gateway.internal.tuning.LiveSettings;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Setting.Trait;
import dev.eddy.p2p.Order;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code eddy set}. */
@Command(name = "set", description = "Change and store a running node's settings, or list them.")
final class SetCommand extends NodeCommand {
  private static final String PATH = "/api/settings";

  @Parameters(
      paramLabel = "NAME VALUE",
      description = "All of them change, or none. With none, the present values are listed.")
  private List<String> words = new ArrayList<>();

  @Option(names = "--site", description = "Send the change to the whole site.")
  private boolean site;

  @Option(names = "--reset", description = "Forget the stored values of these names.")
  private boolean reset;

  @Mixin private OperatorOption operator = new OperatorOption();

  SetCommand(Map<String, String> environment) {
    super(environment);
  }

  @Override
  void run(AdminClient node, PrintWriter out) throws IOException {
    if (operator.isGiven()) {
      sign(node, out);
      return;
    } else if (reset) {
      reset(node, out);
      return;
    }
    if (words.isEmpty() && !site) {
      JsonObject values = node.object(PATH);
      print(values, values.fieldNames(), out);
      return;
    }
    JsonObject change = change();
    AdminClient.Answer answer = node.send("PATCH", PATH + (site ? "?scope=site" : ""), change);
    confirm("Stored", answer, change.fieldNames(), out);
  }

  private void sign(AdminClient node, PrintWriter out) throws IOException {
    require(site, "--operator-key signs a change for the whole site: give --site too");
    require(!reset || !words.isEmpty(), "give the names to reset");
    Map<String, String> values = new LinkedHashMap<>();
    if (reset) {
      words.forEach(word -> values.put(Flags.named(word).name(), LiveSettings.RESET));
    } else {
      change().forEach(value -> values.put(value.getKey(), String.valueOf(value.getValue())));
    }
    long told =
        operator
            .send(node, status -> new Order.Settings(status.getString("site"), values))
            .getLong("members");
    print(node.object(PATH), values.keySet(), out);
    out.println(
        (reset ? "Reset" : "Stored")
            + ", and sent to "
            + Terminal.count(told, "other member")
            + ".");
  }

  private void reset(AdminClient node, PrintWriter out) throws IOException {
    require(
        !words.isEmpty(), "give names and no values, as in: eddy set latency-threshold --reset");
    List<String> names = words.stream().map(word -> Flags.named(word).name()).toList();
    String query = "?name=" + String.join("&name=", names) + (site ? "&scope=site" : "");
    confirm("Reset", node.send("DELETE", PATH + query, new JsonObject()), names, out);
  }

  private void confirm(
      String done, AdminClient.Answer answer, Collection<String> names, PrintWriter out) {
    print(answer.body(), names, out);
    String others = Terminal.count(answer.count("Eddy-Members"), "other member");
    out.println(done + (site ? ", and sent to " + others + "." : "."));
  }

  private JsonObject change() {
    require(
        !words.isEmpty() && words.size() % 2 == 0,
        "give each name one value, as in: eddy set latency-threshold 400ms");
    JsonObject change = new JsonObject();
    for (int i = 0; i < words.size(); i += 2) {
      Setting<?> setting = Flags.named(words.get(i));
      require(
          setting.is(Trait.TUNABLE), setting + " needs a restart; 'eddy set' lists what does not");
      require(!change.containsKey(setting.name()), setting + " is given more than once: keep one");
      change.put(setting.name(), words.get(i + 1));
    }
    return change;
  }

  private static void print(JsonObject values, Collection<String> names, PrintWriter out) {
    Terminal.table(names.stream().map(name -> List.of(name, "" + values.getValue(name))).toList())
        .forEach(out::println);
  }
}
