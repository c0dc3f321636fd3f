package dev.eddy.p2p.wire;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import dev.eddy.p2p.PeerId;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The protobuf messages of circuit relay and DCUtR, on streams. */
final class RelayMessages {
  /** As both specifications advise. */
  private static final int MAX_BYTES = 4096;

  private RelayMessages() {}

  static CompletableFuture<Void> send(Stream stream, MessageLite.Builder message) {
    return stream.send(Unpooled.wrappedBuffer(message.build().toByteArray()));
  }

  /** An {@link IllegalArgumentException} from the reader resets the stream. */
  static <M> void read(Stream stream, Parser<M> parser, Consumer<M> reader, Runnable ended) {
    stream.read(
        MAX_BYTES,
        new Stream.Listener() {
          @Override
          public void ended(@Nullable Throwable failure) {
            ended.run();
          }

          @Override
          public void message(ByteBuf borrowed) {
            try {
              reader.accept(parser.parseFrom(borrowed.nioBuffer()));
            } catch (IllegalArgumentException | InvalidProtocolBufferException malformed) {
              stream.reset();
            }
          }
        });
  }

  static ByteString bytes(PeerId id) {
    return ByteString.copyFrom(id.toBytes());
  }

  static PeerId peer(ByteString bytes) {
    return PeerId.fromBytes(bytes.toByteArray());
  }
}
