package dev.eddy.gateway.internal.browser.v2;

import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.browser.socket.Dialogue;
import dev.eddy.gateway.internal.browser.socket.PageSocket;
import dev.eddy.gateway.internal.browser.socket.PageTally;
import dev.eddy.gateway.internal.viewers.PageFigures;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One page of version 2. All its work is done on its connection's thread. */
public final class PageDialogue implements Dialogue {
  /**
   * A page is welcomed again whenever these change.
   *
   * @param icePeriod changes when the passwords of its TURN servers do
   */
  public record Terms(long icePeriod, long thresholdMs, long reportMs) {}

  private static final List<PageFigures.Count> SOURCES =
      PageFigures.Count.of(PageFigures.Group.BYTES);

  private final PageSocket page;
  private final Guest guest;
  private final Introductions introductions;
  private final PageTally tally;
  private final Supplier<JsonArray> iceServers;
  private final Supplier<Terms> terms;
  private @Nullable Terms told;
  private boolean mismatched;

  public PageDialogue(
      PageSocket page,
      String network,
      Introductions introductions,
      PageTally tally,
      Supplier<JsonArray> iceServers,
      Supplier<Terms> terms) {
    this.iceServers = iceServers;
    this.page = page;
    this.guest = new Guest(page.number, network, page::send);
    this.introductions = introductions;
    this.tally = tally;
    this.terms = terms;
    welcome();
  }

  private void welcome() {
    Terms now = terms.get();
    if (!now.equals(told)) {
      told = now;
      page.send(
          JsonObject.of(
                  "type",
                  "welcome",
                  "page",
                  page.number,
                  "iceServers",
                  iceServers.get(),
                  "thresholdMs",
                  now.thresholdMs,
                  "reportMs",
                  now.reportMs)
              .encode());
    }
  }

  @Override
  public void hear(String type, JsonObject message) {
    int other = (int) PageSocket.number(message, "page");
    switch (type) {
      case "want" ->
          page.describe(message, SegmentLine::blockSizeFor, list -> answer(message, list));
      case "meet" ->
          post(
              introductions.meet(
                  guest,
                  String.valueOf(message.getValue("id")),
                  (int) PageSocket.number(message, "count"),
                  Boolean.TRUE.equals(message.getValue("live"))));
      case "signal" -> {
        if (message.getValue("data") instanceof JsonObject data) {
          post(introductions.signal(guest, other, data.encode()));
        }
      }
      case "opened" -> introductions.opened(guest, other);
      case "drop" ->
          post(introductions.drop(guest, other, String.valueOf(message.getValue("cause"))));
      case "report" -> report(message);
      default -> {
        /* A later script's message. */
      }
    }
  }

  private void answer(JsonObject want, @Nullable BlockList list) {
    String head = "{\"type\":\"blocks\",\"number\":" + (long) PageSocket.number(want, "number");
    if (list == null) {
      page.send(head + "}");
      return;
    }
    Introductions.Place place = introductions.want(guest, list, PageSocket.number(want, "gives"));
    SegmentLine segment = place.segment();
    // A crowd keeps one list between them.
    page.account.listed(
        segment.id, segment.list.session().equals(list.session()) ? segment.list : list);
    page.send(
        head
            + ",\"turn\":"
            + place.turn()
            + ",\"crowd\":"
            + place.crowd()
            + ","
            + segment.fields
            + "}");
  }

  private void report(JsonObject message) {
    for (PageFigures.Count source : SOURCES) {
      page.account.loaded(source, PageSocket.number(message, source.label));
    }
    page.account.viewed(message, "id");
    if (!mismatched && Boolean.TRUE.equals(message.getValue("mismatch"))) {
      mismatched = true;
      tally.add(PageFigures.Count.MISMATCHED, 1);
    }
    welcome();
  }

  private static void post(List<Introductions.Letter> letters) {
    letters.forEach(letter -> letter.socket().accept(letter.text()));
  }

  @Override
  public void left() {
    post(introductions.leave(guest));
  }
}
