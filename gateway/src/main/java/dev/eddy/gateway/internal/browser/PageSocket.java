package dev.eddy.gateway.internal.browser;

import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.viewers.Experience;
import dev.eddy.p2p.BlockDelay;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.internal.LruMap;
import io.vertx.core.http.ServerWebSocket;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One page's WebSocket. A message that is malformed or one too many closes it. On the node's loop.
 */
final class PageSocket {
  private static final int VERSION = 1;
  private static final int MAX_QUESTIONS = 8;
  private static final int MAX_HEADERS = 16;
  private static final int MAX_DELAYS = 16;
  private static final int REMEMBERED_LISTS = 16;

  /** Messages a second, and at once: a new link takes about ten. */
  private static final double RATE = 40;

  private static final double BURST = 400;

  private static final short POLICY_VIOLATION = 1008;

  final String name;
  long heardAt;

  private final BrowserPeers peers;
  private final ServerWebSocket socket;
  private final PageAccess access;
  private final String network;

  /** Answers that wait for the hub to name holders, by number. */
  private final Map<Long, JsonObject> unanswered = new HashMap<>();

  private PageHub.@Nullable Port hub;
  private final Map<String, BlockList> lists = new LruMap<>(REMEMBERED_LISTS);
  private @Nullable SessionId session;
  private double allowance = BURST;
  private int questions;
  private long asked;
  private boolean greeted;
  private boolean closed;

  /** The bytes of all segments that it was told of, which bound what it may report. */
  private long listed;

  private long fromNode;
  private long fromPeers;

  PageSocket(
      BrowserPeers peers, String name, String network, ServerWebSocket socket, PageAccess access) {
    this.peers = peers;
    this.name = name;
    this.network = network;
    this.socket = socket;
    this.access = access;
    this.heardAt = peers.loop.nanos();
  }

  void hear(String text) {
    long now = peers.loop.nanos();
    allowance = Math.min(BURST, allowance + RATE * (now - heardAt) / 1e9) - 1;
    heardAt = now;
    try {
      if (!closed) {
        require(allowance >= 0, "too many messages");
        take(new JsonObject(text));
      }
    } catch (DecodeException | ClassCastException e) {
      close("a message is malformed");
    } catch (IllegalArgumentException e) {
      close(String.valueOf(e.getMessage()));
    }
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  private void take(JsonObject message) {
    String type = String.valueOf(message.getValue("type"));
    require(greeted != type.equals("hello"), "say hello first, and once");
    switch (type) {
      case "hello" -> {
        require(number(message, "version") == VERSION, "this node speaks version " + VERSION);
        greeted = true;
        joinHub();
      }
      case "want" -> want(message);
      case "signal", "drop" -> tellHub(message);
      case "report" -> report(message);
      default -> {
        /* A later script's message. */
      }
    }
  }

  /** 0 if it is absent. */
  private static double number(JsonObject message, String name) {
    return message.getValue(name) instanceof Number number && Double.isFinite(number.doubleValue())
        ? Math.max(0, number.doubleValue())
        : 0;
  }

  private void want(JsonObject message) {
    require(++questions <= MAX_QUESTIONS, "too many questions are open");
    JsonObject given =
        Objects.requireNonNullElseGet(message.getJsonObject("headers"), JsonObject::new);
    require(given.size() <= MAX_HEADERS, "too many headers");
    Headers headers =
        new Headers(
            given.stream()
                .map(field -> new Headers.Field(field.getKey(), String.valueOf(field.getValue())))
                .toList());
    String range = message.getString("range");
    boolean upload = Boolean.TRUE.equals(message.getValue("upload"));
    JsonObject answer = JsonObject.of("type", "blocks", "number", (long) number(message, "number"));
    access
        .blocksOf(
            String.valueOf(message.getValue("path")),
            range == null ? headers : headers.with("Range", "bytes=" + range),
            Boolean.TRUE.equals(message.getValue("credentials")))
        .whenCompleteAsync(
            (list, error) -> {
              if (list == null || closed) {
                answer(answer);
              } else {
                describe(list, answer, upload);
              }
            },
            peers.loop);
  }

  private void answer(JsonObject answer) {
    questions--;
    send(answer);
  }

  /** The script drops its links at each welcome, since they were another hub's. */
  private void joinHub() {
    unanswered.values().forEach(this::answer);
    unanswered.clear();
    if (!closed) {
      send(JsonObject.of("type", "welcome", "iceServers", peers.iceServers));
      hub = peers.joinHub(network, this::hearHub, () -> peers.loop.execute(this::joinHub));
    }
  }

  private void tellHub(JsonObject message) {
    if (hub != null) {
      hub.take(message);
    }
  }

  private void hearHub(JsonObject message) {
    String type = String.valueOf(message.getValue("type"));
    JsonObject answer =
        type.equals("holders") ? unanswered.remove((long) number(message, "number")) : null;
    if (answer != null) {
      answer(answer.put("from", message.getJsonArray("from", new JsonArray())));
    } else if (type.matches("link|unlink|signal")) {
      send(message);
    }
  }

  private void describe(BlockList list, JsonObject answer, boolean upload) {
    // Pages ask each other by this name, which only the bytes or the node can tell them.
    String object =
        Cid.of(
                list.blocks().stream()
                    .map(cid -> ByteBuffer.wrap(cid.toBytes()))
                    .toArray(ByteBuffer[]::new))
            .toString()
            .substring(8, 40);
    lists.put(object, list);
    listed += list.length();
    session = list.session();

    List<String> hashes =
        list.blocks().stream()
            .map(cid -> HexFormat.of().formatHex(cid.multihash(), 2, 34))
            .toList();
    answer
        .put("object", object)
        .put("size", list.length())
        .put("hashes", new JsonArray(hashes))
        .put("from", new JsonArray());
    unanswered.put(++asked, answer);
    tellHub(
        JsonObject.of(
            "type",
            "want",
            "number",
            asked,
            "session",
            list.session().url(),
            "object",
            object,
            "upload",
            upload));
  }

  private void report(JsonObject message) {
    long node =
        Math.max(fromNode, Math.min(listed - fromPeers, (long) number(message, "fromNode")));
    long pages = Math.max(fromPeers, Math.min(listed - node, (long) number(message, "fromPeers")));
    peers.count(node - fromNode, pages - fromPeers);
    fromNode = node;
    fromPeers = pages;
    JsonArray delays =
        Objects.requireNonNullElseGet(message.getJsonArray("delays"), JsonArray::new);
    delays.stream()
        .limit(MAX_DELAYS)
        .map(JsonObject.class::cast)
        .filter(Objects::nonNull)
        .forEach(this::log);
    if (session != null) {
      peers.experience(
          name,
          session,
          new Experience(
              number(message, "bitrate"),
              (long) number(message, "stalls"),
              number(message, "startUpMs"),
              number(message, "behindLive"),
              number(message, "buffer")));
    }
  }

  private void log(JsonObject delay) {
    BlockList list = lists.get(String.valueOf(delay.getValue("object")));
    int index = (int) number(delay, "index");
    if (list != null && index < list.blocks().size()) {
      Instant now = peers.loop.instant();
      Duration took = Duration.ofMillis((long) Math.min(60_000, number(delay, "ms")));
      int size = (int) Math.min(Block.SIZE, list.length() - (long) index * Block.SIZE);
      peers.delays.accept(
          new BlockDelay(
              list.blocks().get(index),
              size,
              new SessionId("pages:" + list.session().url()),
              "page",
              now.minus(took),
              null,
              now,
              took,
              "page",
              false));
    }
  }

  void send(JsonObject message) {
    if (closed) {
      return;
    }
    try {
      if (socket.writeQueueFull()) {
        close("the page does not read");
      } else {
        socket.writeTextMessage(message.encode());
      }
    } catch (IllegalStateException gone) {
      close("the socket is closed");
    }
  }

  void close(String why) {
    if (!closed) {
      closed = true;
      socket.close(POLICY_VIOLATION, why);

      // Not inside a change to the groups.
      peers.loop.execute(
          () -> {
            if (hub != null) {
              hub.leave();
            }
            peers.left(this);
          });
    }
  }
}
