package dev.eddy.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A js-libp2p and Helia node in a process of its own, on loopback. Every call blocks. */
public final class HeliaPeer implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final long ANSWER_SECONDS = 90;

  private final Process process;
  private final BufferedReader answers;
  private final Writer requests;
  private final JsonNode greeting;

  private HeliaPeer(Process process) throws IOException {
    this.process = process;
    this.answers = process.inputReader(UTF_8);
    this.requests = process.outputWriter(UTF_8);
    this.greeting = nextAnswer();
  }

  /** Without Node or the peer's packages the test is skipped, or fails when {@code CI=true}. */
  public static HeliaPeer start(Path swarmKey) throws IOException {
    Path node = Tools.require("node");
    Path folder = Tools.root().resolve("p2p-overlay/src/test/helia-peer");
    if (!Files.isDirectory(folder.resolve("node_modules"))) {
      throw Tools.missing("Helia (run 'npm ci --ignore-scripts' in " + folder + ")");
    }
    return new HeliaPeer(
        new ProcessBuilder(
                node.toString(), folder.resolve("peer.mjs").toString(), swarmKey.toString())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start());
  }

  public String peerId() {
    return greeting.path("peerId").asText();
  }

  /** A multiaddr that ends in the peer ID. */
  public String address() {
    return greeting.path("address").asText();
  }

  /** Runs one of the commands of {@code peer.mjs}; throws if it answers with an error. */
  public JsonNode call(String command, Map<String, ?> arguments) throws IOException {
    Map<String, Object> request = new HashMap<>(arguments);
    request.put("cmd", command);
    requests.write(JSON.writeValueAsString(request) + "\n");
    requests.flush();
    JsonNode answer = nextAnswer();
    if (answer.has("error")) {
      throw new IOException("Helia's " + command + " failed: " + answer.path("error").asText());
    }
    return answer;
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private JsonNode nextAnswer() throws IOException {
    CompletableFuture<Boolean> hung = new CompletableFuture<>();
    hung.completeOnTimeout(true, ANSWER_SECONDS, TimeUnit.SECONDS)
        .thenRun(process::destroyForcibly);
    try {
      String line = answers.readLine();
      if (line == null) {
        throw new IOException("Helia exited, or was silent for " + ANSWER_SECONDS + " s");
      }
      return JSON.readTree(line);
    } finally {
      hung.cancel(false);
    }
  }
}
