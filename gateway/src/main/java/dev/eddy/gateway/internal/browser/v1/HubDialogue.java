package dev.eddy.gateway.internal.browser.v1;

import dev.eddy.cache.Block;
import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.browser.socket.Dialogue;
import dev.eddy.gateway.internal.browser.socket.PageSocket;
import dev.eddy.gateway.internal.browser.socket.PageTally;
import dev.eddy.gateway.internal.viewers.PageFigures;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One page of version 1. It is heard on its connection's thread, and speaks with its hub on the
 * node's loop.
 */
public final class HubDialogue implements Dialogue {
  private final PageSocket page;
  private final String network;
  private final Supplier<JsonArray> iceServers;
  private final PageTally tally;
  private final HubChoice hubs;
  private final Executor loop;

  /**
   * Answers that wait for the hub to name holders, by number. On the node's loop, as is the hub.
   */
  private final Map<Long, JsonObject> unanswered = new HashMap<>();

  private PageHub.@Nullable Port hub;
  private long asked;
  private volatile boolean left;

  /** Its reports give totals. */
  private double fromNode;

  private double fromPeers;
  private boolean sharing;

  public HubDialogue(
      PageSocket page,
      String network,
      Supplier<JsonArray> iceServers,
      PageTally tally,
      HubChoice hubs,
      Executor loop) {
    this.page = page;
    this.network = network;
    this.iceServers = iceServers;
    this.tally = tally;
    this.hubs = hubs;
    this.loop = loop;
    loop.execute(this::joinHub);
  }

  @Override
  public void hear(String type, JsonObject message) {
    switch (type) {
      case "want" -> page.describe(message, length -> Block.SIZE, list -> answer(message, list));
      case "signal", "drop" -> loop.execute(() -> tellHub(message));
      case "report" -> report(message);
      default -> {
        /* A later script's message. */
      }
    }
  }

  private void answer(JsonObject want, @Nullable BlockList list) {
    JsonObject answer =
        JsonObject.of("type", "blocks", "number", (long) PageSocket.number(want, "number"));
    if (list == null) {
      page.send(answer.encode());
      return;
    }
    String object = list.digest().toString().substring(8, 40);
    page.account.listed(object, list);
    List<String> hashes =
        list.blocks().stream()
            .map(cid -> HexFormat.of().formatHex(cid.multihash(), 2, 34))
            .toList();
    answer
        .put("object", object)
        .put("size", list.length())
        .put("hashes", new JsonArray(hashes))
        .put("from", new JsonArray());
    JsonObject toHub =
        JsonObject.of(
            "type",
            "want",
            "session",
            list.session().url(),
            "object",
            object,
            "upload",
            Boolean.TRUE.equals(want.getValue("upload")));
    loop.execute(
        () -> {
          unanswered.put(++asked, answer);
          tellHub(toHub.put("number", asked));
        });
  }

  /** The script drops its links at each welcome, since they were another hub's. */
  private void joinHub() {
    unanswered.values().forEach(answer -> page.send(answer.encode()));
    unanswered.clear();
    if (!left) {
      page.send(JsonObject.of("type", "welcome", "iceServers", iceServers.get()).encode());
      hub = hubs.join(network, this::hearHub, () -> loop.execute(this::joinHub));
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
        type.equals("holders")
            ? unanswered.remove((long) PageSocket.number(message, "number"))
            : null;
    if (answer != null) {
      page.send(answer.put("from", message.getJsonArray("from", new JsonArray())).encode());
    } else if (type.matches("link|unlink|signal")) {
      page.send(message.encode());
    }
  }

  private void report(JsonObject message) {
    double node = Math.max(fromNode, PageSocket.number(message, "fromNode"));
    double peers = Math.max(fromPeers, PageSocket.number(message, "fromPeers"));
    page.account.loaded(PageFigures.Count.FROM_NODE, node - fromNode);
    page.account.loaded(PageFigures.Count.FROM_PEERS, peers - fromPeers);
    page.account.viewed(message, "object");
    fromNode = node;
    fromPeers = peers;
    // It never says whether a link has opened.
    if (!sharing && peers + PageSocket.number(message, "uploaded") > 0) {
      sharing = true;
      tally.sharing(true);
    }
  }

  @Override
  public void left() {
    left = true;
    if (sharing) {
      tally.sharing(false);
    }
    try {
      loop.execute(
          () -> {
            if (hub != null) {
              hub.leave();
            }
          });
    } catch (RejectedExecutionException stopped) {
      /* The node has no pages any more. */
    }
  }
}
