package dev.eddy.load;

import io.vertx.core.json.JsonObject;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.LinkedBlockingQueue;

/** A page's socket with no browser behind it. */
final class ScriptedPage implements WebSocket.Listener, AutoCloseable {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

  /** With the reason that the node gave. */
  final CompletableFuture<String> closed = new CompletableFuture<>();

  private final BlockingQueue<JsonObject> heard = new LinkedBlockingQueue<>();
  private final StringBuilder partial = new StringBuilder();
  private final WebSocket socket;

  ScriptedPage(String node, String... headers) {
    this(1, node, headers);
  }

  ScriptedPage(int version, String node, String... headers) {
    WebSocket.Builder builder = CLIENT.newWebSocketBuilder();
    for (int i = 0; i < headers.length; i += 2) {
      builder.header(headers[i], headers[i + 1]);
    }
    socket =
        builder.buildAsync(URI.create(node.replace("http", "ws") + "/_eddy/pages"), this).join();
    send(JsonObject.of("type", "hello", "version", version).encode());
  }

  void send(String text) {
    socket.sendText(text, true).exceptionally(gone -> socket).join();
  }

  JsonObject want(String path, Object... more) throws InterruptedException {
    JsonObject want =
        JsonObject.of(
                "type",
                "want",
                "number",
                1,
                path.startsWith("/") ? "path" : "url",
                path,
                "upload",
                true)
            .put("gives", 1);
    for (int i = 0; i < more.length; i += 2) {
      want.put((String) more[i], more[i + 1]);
    }
    send(want.encode());
    return next("blocks");
  }

  JsonObject next(String type) throws InterruptedException {
    JsonObject message = heard.take();
    return message.getString("type").equals(type) ? message : next(type);
  }

  @Override
  public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
    partial.append(text);
    if (last) {
      heard.add(new JsonObject(partial.toString()));
      partial.setLength(0);
    }
    from.request(1);
    return null;
  }

  @Override
  public CompletionStage<?> onClose(WebSocket from, int status, String reason) {
    closed.complete(reason);
    return null;
  }

  @Override
  public void onError(WebSocket from, Throwable error) {
    closed.complete("");
  }

  @Override
  public void close() {
    socket.abort();
  }
}
