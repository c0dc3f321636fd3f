package dev.eddy.p2p.wire;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Cuts a stream into messages, each gathered into one pooled buffer of its own size. */
final class MessageStream implements Stream, StreamListener {
  /** What may arrive before {@link #read} is called. More resets the stream. */
  static final int MAX_UNREAD_BYTES = 1 << 20;

  private final Connection connection;
  private final YamuxStream stream;
  private final ByteBufAllocator allocator;
  private final BufferBudget gathering;
  private final Varint length = new Varint();
  private @Nullable Listener listener;
  private int maxMessageBytes;
  private @Nullable StreamListener raw;
  private @Nullable ByteBuf partial;

  /** On the heap, so that a stream that nobody reads needs no release. */
  private @Nullable ByteBuf unread;

  private boolean inputEnded;
  private @Nullable Throwable failure;
  private boolean told;

  MessageStream(
      Connection connection,
      YamuxStream stream,
      ByteBufAllocator allocator,
      BufferBudget gathering) {
    this.connection = connection;
    this.stream = stream;
    this.allocator = allocator;
    this.gathering = gathering;
  }

  @Override
  public Connection connection() {
    return connection;
  }

  @Override
  public void read(int maxMessageBytes, Listener listener) {
    if (this.listener != null) {
      throw new IllegalStateException("the stream is already being read");
    }
    this.listener = listener;
    this.maxMessageBytes = maxMessageBytes;
    ByteBuf early = unread;
    unread = null;
    try {
      if (early != null) {
        cut(early, listener);
      }
      if (inputEnded) {
        ended(failure);
      }
    } catch (IOException e) {
      abort(e);
    }
  }

  @Override
  public CompletableFuture<Void> send(ByteBuf message) {
    stream.write(Unpooled.wrappedBuffer(Varint.encode(message.readableBytes())));
    return stream.write(message);
  }

  /**
   * From the end of the message that is being delivered, the stream's bytes go to this reader as
   * they are.
   */
  void passOn(StreamListener reader) {
    raw = reader;
  }

  /** With no length before them. Takes over the reference. */
  void sendRaw(ByteBuf bytes) {
    var unused = stream.write(bytes);
  }

  @Override
  public void close() {
    stream.close();
  }

  @Override
  public void reset() {
    abort(new IOException("the stream was reset"));
  }

  @Override
  public void data(ByteBuf bytes) throws IOException {
    if (listener != null) {
      cut(bytes, listener);
      return;
    }
    if (unread == null) {
      unread = Unpooled.buffer();
    }
    if (unread.readableBytes() + bytes.readableBytes() > MAX_UNREAD_BYTES) {
      throw new ProtocolException("the peer keeps writing to a stream that is not read");
    }
    unread.writeBytes(bytes);
  }

  @Override
  public void ended(@Nullable Throwable cause) throws IOException {
    if (cause == null && (partial != null || length.isPartway())) {
      IOException cutShort = new ProtocolException("the stream ended inside a message");
      finish(cutShort);
      throw cutShort;
    }
    finish(cause);
  }

  private void cut(ByteBuf bytes, Listener to) throws IOException {
    while (!told && bytes.isReadable()) {
      if (raw != null) {
        raw.data(bytes);
        return;
      }
      if (partial == null) {
        int size = length.read(bytes);
        if (size == Varint.INCOMPLETE) {
          return;
        }
        if (size > maxMessageBytes) {
          throw new ProtocolException(
              "a message of " + size + " bytes is over the limit of " + maxMessageBytes);
        }
        if (!gathering.take(size)) {
          throw new ProtocolException("the peer has too many unfinished messages");
        }
        partial = allocator.directBuffer(size, size);
      }
      ByteBuf message = partial;
      message.writeBytes(bytes, Math.min(bytes.readableBytes(), message.maxWritableBytes()));
      if (message.maxWritableBytes() == 0) {
        partial = null;
        try {
          to.message(message);
        } finally {
          release(message);
        }
      }
    }
  }

  private void abort(IOException cause) {
    stream.reset(cause);
    finish(cause);
  }

  private void finish(@Nullable Throwable cause) {
    inputEnded = true;
    failure = cause;
    if (partial != null) {
      release(partial);
      partial = null;
    }
    if (listener != null && !told) {
      told = true;
      try {
        if (raw != null) {
          raw.ended(cause);
        }
      } catch (IOException e) {
        stream.reset(e);
      }
      listener.ended(cause);
    }
  }

  private void release(ByteBuf message) {
    gathering.giveBack(message.maxCapacity());
    message.release();
  }
}
