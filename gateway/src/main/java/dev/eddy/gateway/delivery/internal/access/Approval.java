package dev.eddy.gateway.delivery.internal.access;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.fetch.OpenResponse;
import dev.eddy.gateway.delivery.internal.fetch.OriginMeter;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.sharing.Matching;
import dev.eddy.gateway.origin.Origin;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A viewer's own request to the origin, of whose answer only the head and the first bytes are read.
 * The rest is then dropped, or handed over to a fetch as that viewer's answer. On its lane's
 * thread, unless said otherwise.
 */
public final class Approval implements Origin.Listener {
  /** Hears one of these, once. */
  public interface Listener {
    /**
     * {@code start} is all of the body if {@code ended}, and else longer than {@link
     * Matching#SMALL_BYTES}.
     */
    void seen(Head head, byte[] start, boolean ended);

    void unanswered(Origin.Failure failure);
  }

  private final Lanes.Lane lane;
  private final OriginMeter meter;
  private final Listener listener;
  private final ByteArrayOutputStream body = new ByteArrayOutputStream();
  private Origin.@Nullable Call call;
  private @Nullable Head head;
  private String url = "";
  private boolean told;
  private boolean ended;
  private Origin.@Nullable Failure failure;
  private @Nullable Handover handover;

  public Approval(Lanes.Lane lane, OriginMeter meter, Listener listener) {
    this.lane = lane;
    this.meter = meter;
    this.listener = listener;
  }

  /** For this range, or for the whole file. */
  public void send(ObjectRequest request, @Nullable ByteRange range) {
    Headers headers = request.headers().with("Accept-Encoding", "identity");
    call =
        lane.origin()
            .send(
                "GET",
                request.url(),
                range == null ? headers : headers.with("Range", range.toHeader()),
                this);
  }

  @Override
  public void head(Head answer, String from) {
    head = answer;
    url = from;
  }

  @Override
  public void bytes(ByteBuf bytes) {
    if (handover != null) {
      handover.bytes(ByteBufUtil.getBytes(bytes));
      return;
    }
    body.writeBytes(ByteBufUtil.getBytes(bytes));
    if (body.size() > Matching.SMALL_BYTES && !told) {
      Objects.requireNonNull(call).setPaused(true);
      tell();
    }
  }

  @Override
  public void end() {
    ended = true;
    if (handover != null) {
      handover.post(Origin.Listener::end);
    } else if (!told) {
      tell();
    }
  }

  private void tell() {
    told = true;
    listener.seen(Objects.requireNonNull(head), body.toByteArray(), ended);
  }

  @Override
  public void failed(Origin.Failure cause) {
    failure = cause;
    if (handover != null) {
      handover.post(next -> next.failed(cause));
    } else if (!told) {
      told = true;
      listener.unanswered(cause);
    }
  }

  @Override
  public Origin.Urgency urgency() {
    return Origin.Urgency.AT_ONCE;
  }

  /** Cuts the answer short, if it has not ended. */
  public void drop() {
    if (head != null && head.hasContent()) {
      meter.received(body.size());
    }
    cancel();
  }

  private void cancel() {
    if (call != null && !ended && failure == null) {
      call.cancel();
    }
  }

  /** The answer, for a fetch on that loop. */
  public OpenResponse handOver(Executor loop) {
    return new Handover(loop);
  }

  /**
   * Carries the answer from the lane to the node's loop. Its public methods are called on that
   * loop.
   */
  private final class Handover implements OpenResponse, Origin.Call {
    private final Executor loop;
    private Origin.@Nullable Listener next;

    Handover(Executor loop) {
      this.loop = loop;
    }

    @Override
    public Origin.Call resume(Origin.Listener reader) {
      next = reader;
      lane.thread().execute(this::replay);
      return this;
    }

    private void replay() {
      handover = this;
      Head answer = Objects.requireNonNull(head);
      Origin.Failure cause = failure;
      post(reader -> reader.head(answer, url));
      if (body.size() > 0) {
        bytes(body.toByteArray());
      }
      if (cause != null) {
        post(reader -> reader.failed(cause));
      } else if (ended) {
        post(Origin.Listener::end);
      } else {
        Objects.requireNonNull(call).setPaused(false);
      }
    }

    void bytes(byte[] bytes) {
      post(reader -> reader.bytes(Unpooled.wrappedBuffer(bytes)));
    }

    void post(Consumer<Origin.Listener> event) {
      loop.execute(
          () -> {
            if (next != null) {
              event.accept(next);
            }
          });
    }

    @Override
    public void setPaused(boolean paused) {
      lane.thread().execute(() -> Objects.requireNonNull(call).setPaused(paused));
    }

    @Override
    public void cancel() {
      next = null;
      lane.thread().execute(Approval.this::cancel);
    }

    @Override
    public void drop() {
      lane.thread().execute(Approval.this::drop);
    }
  }
}
