package dev.eddy.p2p.dht;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.p2p.dht.proto.Rpc;
import dev.eddy.p2p.wire.Stream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Kademlia's messages on streams. */
final class Rpcs {
  private Rpcs() {}

  static CompletableFuture<Void> send(Stream stream, Rpc message) {
    return stream.send(Unpooled.wrappedBuffer(message.toByteArray()));
  }

  /** A malformed message resets the stream. */
  static void read(Stream stream, int maxBytes, Consumer<Rpc> reader, Runnable ended) {
    stream.read(
        maxBytes,
        new Stream.Listener() {
          @Override
          public void message(ByteBuf borrowed) {
            try {
              reader.accept(Rpc.parseFrom(ByteBufUtil.getBytes(borrowed)));
            } catch (InvalidProtocolBufferException malformed) {
              stream.reset();
            }
          }

          @Override
          public void ended(@Nullable Throwable failure) {
            stream.close();
            ended.run();
          }
        });
  }
}
