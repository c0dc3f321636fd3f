package dev.eddy.gateway.internal.browser.socket;

import dev.eddy.gateway.delivery.internal.store.BlockList;
import dev.eddy.gateway.internal.viewers.PageFigures;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.LongToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One page's WebSocket. A message that is malformed or one too many closes it. On its connection's
 * thread, unless said otherwise.
 */
public final class PageSocket {

  /**
   * Messages a second, and at once, where each KiB counts as one more. A new link takes about ten.
   */
  private static final double RATE = 40;

  private static final double BURST = 1000;
  private static final int MAX_QUESTIONS = 8;

  /**
   * A page is told of so many bytes a second, and at once, since the node may have to fetch and
   * hash them. That is a stream of 67 Mbit/s.
   */
  private static final double WORK_RATE = 8 << 20;

  private static final double WORK_BURST = 256 << 20;
  private static final double LEAST_WORK = 256 << 10;

  /** RFC 6455, section 7.4. */
  private static final short POLICY_VIOLATION = 1008;

  public final int number;
  public final PageAccount account;

  private final PageChannel socket;
  private final PageAccess access;
  private final PageTally tally;
  private final Allowance messages;
  private final Allowance work;
  private final AtomicBoolean closed = new AtomicBoolean();
  private @Nullable Dialogue dialogue;
  private volatile long heardAt;
  private int questions;

  public PageSocket(int number, PageChannel socket, PageAccess access, PageTally tally) {
    this.number = number;
    this.socket = socket;
    this.access = access;
    this.tally = tally;
    this.heardAt = tally.loop.nanos();
    this.account = new PageAccount("page " + number, tally);
    this.messages = new Allowance(RATE, BURST, heardAt);
    this.work = new Allowance(WORK_RATE, WORK_BURST, heardAt);
  }

  /**
   * {@code greet} is given the page's version, and throws {@link IllegalArgumentException} if that
   * is unknown.
   */
  public void listen(IntFunction<Dialogue> greet, Runnable left) {
    socket.listen(
        new PageChannel.Listener() {
          @Override
          public void heard(@Nullable String text) {
            hear(text, greet);
          }

          @Override
          public void broke(PageFigures.Count limit, String why) {
            refuse(limit, why);
          }

          @Override
          public void closed() {
            closed.set(true);
            account.close();
            if (dialogue != null) {
              dialogue.left();
            }
            left.run();
          }
        });
  }

  private void hear(@Nullable String text, IntFunction<Dialogue> greet) {
    long now = tally.loop.nanos();
    heardAt = now;
    if (closed.get()) {
      return;
    } else if (!messages.take(text == null ? 1 : 1 + text.length() / 1024.0, now)) {
      refuse(PageFigures.Count.TOO_MANY_MESSAGES, "over " + (int) RATE + " messages a second");
      return;
    } else if (text == null) {
      return;
    }
    try {
      JsonObject message = new JsonObject(text);
      String type = String.valueOf(message.getValue("type"));
      if ((dialogue == null) != type.equals("hello")) {
        throw new IllegalArgumentException("say hello first, and once");
      } else if (dialogue == null) {
        dialogue = greet.apply((int) number(message, "version"));
      } else {
        dialogue.hear(type, message);
      }
    } catch (DecodeException | ClassCastException e) {
      refuse(PageFigures.Count.MALFORMED, "a message is malformed");
    } catch (IllegalArgumentException e) {
      refuse(PageFigures.Count.MALFORMED, String.valueOf(e.getMessage()).replaceAll("[^ -~]", "?"));
    }
  }

  /** 0 if it is absent, or below that. */
  public static double number(JsonObject message, String name) {
    return message.getValue(name) instanceof Number number && Double.isFinite(number.doubleValue())
        ? Math.max(0, number.doubleValue())
        : 0;
  }

  /**
   * Answers a {@code want}, with null if the segment is not to be shared. Nothing is answered once
   * the page has left.
   */
  public void describe(
      JsonObject message, LongToIntFunction blockSize, Consumer<@Nullable BlockList> answer) {
    PageWant want = PageWant.of(message);
    if (questions >= MAX_QUESTIONS) {
      refuse(PageFigures.Count.TOO_MANY_MESSAGES, "over " + MAX_QUESTIONS + " questions are open");
      return;
    } else if (!work.take(LEAST_WORK, heardAt)) {
      answer.accept(null);
      return;
    }
    questions++;
    CompletableFuture<PageAccess.Verdict> verdict =
        access.blocksOf(want, blockSize).exceptionally(error -> new PageAccess.Unlisted());
    if (verdict.isDone()) {
      decided(verdict.join(), answer);
    } else {
      verdict.thenAcceptAsync(later -> decided(later, answer), socket.thread());
    }
  }

  private void decided(PageAccess.Verdict verdict, Consumer<@Nullable BlockList> answer) {
    questions--;
    BlockList list = verdict instanceof PageAccess.Listed listed ? listed.list() : null;
    if (verdict instanceof PageAccess.OtherHost other) {
      tally.otherHost(other.host());
    } else {
      tally.add(list == null ? PageFigures.Count.UNLISTED : PageFigures.Count.LISTED, 1);
    }
    if (list != null) {
      work.charge(Math.max(0, list.length() - LEAST_WORK), tally.loop.nanos());
    }
    if (!closed.get()) {
      answer.accept(list);
    }
  }

  /** By the loop's monotonic clock. Any thread may call. */
  public long heardAt() {
    return heardAt;
  }

  /** Any thread may call. */
  public void send(String message) {
    if (!closed.get()) {
      socket.send(message);
    }
  }

  /** Any thread may call. */
  public void refuse(PageFigures.Count kind, String why) {
    if (!closed.get()) {
      tally.refused(kind, why);
    }
    close(why);
  }

  /** Any thread may call. */
  public void close(String why) {
    if (!closed.getAndSet(true)) {
      socket.close(POLICY_VIOLATION, why);
    }
  }
}
