package dev.eddy.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The Helia peer of the wire's tests, on loopback. It answers each line with one of JSON. */
record HeliaProcess(ChildProcess child) {
  static HeliaProcess start(Workspace lab, String swarmKey) throws Exception {
    Path folder = lab.checkout().resolve("p2p-overlay/src/test/helia-peer");
    if (!Files.isDirectory(folder.resolve("node_modules"))) {
      throw new IOException("Helia is missing: run 'npm ci --ignore-scripts' in " + folder);
    }
    String script = folder.resolve("peer.mjs").toString();
    HeliaProcess helia =
        new HeliaProcess(lab.start("Helia", Workspace.Core.ANY, List.of("node", script, swarmKey)));
    helia.answer(0);
    return helia;
  }

  String address() throws Exception {
    return answer(0).getString("address");
  }

  JsonObject call(String command, String argument, Object value) throws Exception {
    int before = answers().size();
    OutputStream requests = child.process().getOutputStream();
    requests.write((JsonObject.of("cmd", command, argument, value) + "\n").getBytes(UTF_8));
    requests.flush();
    JsonObject answer = answer(before);
    if (answer.containsKey("error")) {
      throw new IOException("Helia's " + command + " failed: " + answer.getString("error"));
    }
    return answer;
  }

  private JsonObject answer(int index) throws Exception {
    child.await(() -> answers().size() > index);
    return new JsonObject(answers().get(index));
  }

  private List<String> answers() throws IOException {
    return child
        .output()
        .lines()
        .filter(line -> line.startsWith("{") && line.endsWith("}"))
        .toList();
  }
}
