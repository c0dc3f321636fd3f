package dev.eddy.gateway.player;

import dev.eddy.gateway.delivery.Answer;
import dev.eddy.gateway.delivery.Budget;
import dev.eddy.gateway.delivery.Traffic;
import dev.eddy.gateway.player.internal.proxy.ProxyDoor;
import io.netty.buffer.ByteBuf;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.internal.buffer.BufferInternal;
import java.nio.channels.FileChannel;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Moves a body to a viewer with no copy, one write at a time, so as fast as the viewer takes it. On
 * the connection's thread.
 */
final class BodyWriter {
  /** Blocks go to a plain socket as they are, so many at once cost no memory. */
  private static final int PLAIN_BYTES = 4 << 20;

  /** TLS copies what it is given, and holds the copy for as long as the viewer dawdles. */
  private static final int ENCRYPTED_BYTES = 128 * 1024;

  /** HTTP/2's INTERNAL_ERROR. */
  private static final int BROKEN = 2;

  private final Context context;
  private final HttpServerRequest request;
  private final HttpServerResponse response;
  private final @Nullable PlayerConnection client;
  private final Answer answer;
  private final Traffic traffic;
  private final LongConsumer onDone;
  private final long start;
  private final long end;
  private long position;
  private boolean done;

  /** Whether it waits for the viewer, and not for the body. */
  private boolean writing;

  private long lastProgress = -1;
  private long stalledSweeps;

  /** {@code onDone} gets the number of bytes sent. */
  BodyWriter(
      Context context,
      HttpServerRequest request,
      @Nullable PlayerConnection client,
      Answer answer,
      ResponseSelection selection,
      Traffic traffic,
      LongConsumer onDone) {
    this.context = context;
    this.request = request;
    this.response = request.response();
    this.client = client;
    this.answer = answer;
    this.traffic = traffic;
    this.onDone = onDone;
    this.start = selection.from();
    this.position = start;
    this.end = selection.count() < 0 ? Long.MAX_VALUE : start + selection.count();
  }

  /** Sends the body, or for {@code withBody} false the head alone, and closes the body. */
  void run(boolean withBody) {
    if (response.closed()) {
      finish();
    } else if (!withBody || position == end) {
      response.end();
      finish();
    } else {
      if (client != null) {
        client.sending(this);
      }
      // Even setting it to false would make Vert.x copy a prepared head.
      if (end == Long.MAX_VALUE) {
        response.setChunked(true);
      }
      if (endsByClosing()) {
        response.putHeader("Connection", "close");
      }
      FileChannel file = suitsTheKernel() ? answer.body().file() : null;
      if (file != null) {
        sendFile(file);
      } else {
        response.closeHandler(unused -> finish());
        read();
      }
    }
  }

  /** At each sweep: gives up on a viewer who has taken nothing for more than so many. */
  void review(Budget budget, long patience) {
    if (done || client == null) {
      return;
    }
    answer.body().linger(budget);
    // HTTP/2 may stall one stream while others move; its writes are short enough to go by.
    boolean multiplexed = request.version() == HttpVersion.HTTP_2;
    long progress = 31 * position + (multiplexed ? 0 : client.progress());
    stalledSweeps = writing && progress == lastProgress ? stalledSweeps + 1 : 0;
    lastProgress = progress;
    if (stalledSweeps >= patience && multiplexed) {
      breakOff();
    } else if (stalledSweeps >= patience) {
      client.drop();
      finish();
    }
  }

  /** Vert.x would make a type up; and on the admin port one long write would pass for idleness. */
  private boolean suitsTheKernel() {
    return !ProxyDoor.isEncrypted(request)
        && end - start <= PLAIN_BYTES
        && response.headers().contains("Content-Type");
  }

  private void sendFile(FileChannel file) {
    writing = true;
    response
        .sendFile(file, start, end - start)
        .onComplete(
            result -> {
              if (result.failed()) {
                breakOff();
              } else {
                position = end;
                traffic.sent(answer, start, (int) (end - start));
                finish();
              }
            });
  }

  /** HTTP/1.0 has no chunks, so a body of unknown length ends with its connection. */
  private boolean endsByClosing() {
    return end == Long.MAX_VALUE && request.version() == HttpVersion.HTTP_1_0;
  }

  private void read() {
    int most =
        (int)
            Math.min(
                end - position, ProxyDoor.isEncrypted(request) ? ENCRYPTED_BYTES : PLAIN_BYTES);
    CompletableFuture<@Nullable ByteBuf> next;
    try {
      next = answer.body().read(position, most);
    } catch (RuntimeException e) {
      UnexpectedErrors.report(e);
      breakOff();
      return;
    }
    if (next.isDone()) {
      next.whenComplete(this::write);
    } else {
      next.whenComplete((bytes, error) -> context.runOnContext(unused -> write(bytes, error)));
    }
  }

  private void write(@Nullable ByteBuf bytes, @Nullable Throwable error) {
    if (done) {
      if (bytes != null) {
        bytes.release();
      }
    } else if (bytes != null) {
      send(bytes);
    } else if (error == null && end == Long.MAX_VALUE) {
      Future<Void> ended = response.end();
      if (endsByClosing()) {
        ended.onComplete(unused -> request.connection().close());
      }
      finish();
    } else {
      breakOff();
    }
  }

  private void send(ByteBuf bytes) {
    int count = bytes.readableBytes();
    position += count;
    if (answer.isMedia()) {
      traffic.sent(answer, position - count, count);
    }
    // Vert.x never releases a buffer that it is lent.
    Buffer lent = BufferInternal.buffer(bytes);
    boolean last = position == end;
    writing = true;
    Future<Void> written = last ? response.end(lent) : response.write(lent);
    written.onComplete(
        result -> {
          writing = false;
          bytes.release();
          if (last || result.failed()) {
            finish();
          } else {
            // Not inside this call, or a fast viewer of a long body would fill the stack.
            context.runOnContext(unused -> readUnlessDone());
          }
        });
  }

  private void readUnlessDone() {
    if (!done) {
      read();
    }
  }

  /** So that no player can take what it has for the whole. */
  private void breakOff() {
    if (request.version() == HttpVersion.HTTP_2) {
      response.reset(BROKEN);
    } else {
      request.connection().close();
    }
    finish();
  }

  private void finish() {
    if (!done) {
      done = true;
      if (client != null) {
        client.answered(this);
      }
      answer.body().close();
      onDone.accept(position - start);
    }
  }
}
