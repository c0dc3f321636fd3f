package dev.eddy.gateway.internal.browser.v1;

import dev.eddy.p2p.internal.SiteChannels;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The groups of a site's pages, kept by one of its nodes. Each page's own node has checked what it
 * may have, and speaks for it in the messages below. On the node's loop.
 */
final class PageHub implements PageGroups.Listener {
  static final String PROTOCOL = "/eddy/pages/1.0.0";

  /** Of all nodes of the site together. */
  private static final int MAX_PAGES = 32_768;

  /** One page's place in a hub. */
  interface Port {
    /**
     * A {@code want}, which is answered with {@code holders}; a {@code signal}; or a {@code drop}.
     */
    void take(JsonObject message);

    void leave();
  }

  private final PageGroups groups = new PageGroups(this);
  private final Map<PageGroups.Member, Consumer<JsonObject>> pages = new HashMap<>();
  private int joined;

  /** {@code page} hears {@code holders}, {@code link}, {@code unlink} and {@code signal}. */
  Port join(String network, Consumer<JsonObject> page) {
    PageGroups.Member member = new PageGroups.Member(++joined, network);
    pages.put(member, page);
    return new Port() {
      @Override
      public void take(JsonObject message) {
        hear(member, message);
      }

      @Override
      public void leave() {
        pages.remove(member);
        groups.leave(member);
      }
    };
  }

  private void hear(PageGroups.Member page, JsonObject message) {
    PageGroups.Member other =
        message.getValue("page") instanceof Number number ? page.linkTo(number.intValue()) : null;
    Object type = message.getValue("type");
    if ("want".equals(type)) {
      page.uploads = Boolean.TRUE.equals(message.getValue("upload"));
      List<Integer> from =
          groups
              .want(
                  page,
                  String.valueOf(message.getValue("session")),
                  String.valueOf(message.getValue("object")))
              .stream()
              .map(holder -> holder.number)
              .toList();
      send(
          page,
          JsonObject.of(
              "type",
              "holders",
              "number",
              message.getValue("number"),
              "from",
              new JsonArray(from)));
    } else if (other != null
        && "signal".equals(type)
        && message.getValue("data") instanceof JsonObject data) {
      send(other, JsonObject.of("type", "signal", "page", page.number, "data", data));
    } else if (other != null && "drop".equals(type)) {
      groups.drop(page, other);
    }
  }

  /** Another node speaks for one page on this channel. Its first message is the page's network. */
  void serve(SiteChannels.Channel channel) {
    List<Port> port = new ArrayList<>(1);
    channel.read(
        text -> {
          if (!port.isEmpty()) {
            read(text, channel, port.get(0)::take);
          } else if (pages.size() >= MAX_PAGES) {
            channel.close();
          } else {
            port.add(join(text, message -> channel.send(message.encode())));
            channel.send("{}");
          }
        },
        () -> port.forEach(Port::leave));
  }

  /** A page's place in another node's hub. */
  static Port joinThrough(
      SiteChannels.Channel channel, String network, Consumer<JsonObject> page, Runnable lost) {
    channel.send(network);
    channel.read(text -> read(text, channel, page), lost);
    return new Port() {
      @Override
      public void take(JsonObject message) {
        channel.send(message.encode());
      }

      @Override
      public void leave() {
        channel.close();
      }
    };
  }

  private static void read(String text, SiteChannels.Channel channel, Consumer<JsonObject> reader) {
    try {
      reader.accept(new JsonObject(text));
    } catch (DecodeException | ClassCastException malformed) {
      channel.close();
    }
  }

  @Override
  public void linked(PageGroups.Member one, PageGroups.Member other) {
    send(other, JsonObject.of("type", "link", "page", one.number, "offers", false));
    send(one, JsonObject.of("type", "link", "page", other.number, "offers", true));
  }

  @Override
  public void unlinked(PageGroups.Member one, PageGroups.Member other) {
    send(other, JsonObject.of("type", "unlink", "page", one.number));
    send(one, JsonObject.of("type", "unlink", "page", other.number));
  }

  private void send(PageGroups.Member to, JsonObject message) {
    pages.getOrDefault(to, gone -> {}).accept(message);
  }
}
