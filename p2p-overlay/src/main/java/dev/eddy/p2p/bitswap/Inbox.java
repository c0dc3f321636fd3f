package dev.eddy.p2p.bitswap;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.bitswap.proto.BitswapProto;
import dev.eddy.p2p.wire.Stream;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** One peer's messages, in their order. Their blocks are hashed off the loop. Lives on the loop. */
final class Inbox implements Stream.Listener {
  /** Hears each message, and borrows its blocks. */
  interface Reader {
    void read(BitswapProto.Envelope envelope, List<Arrival> blocks);
  }

  /** {@code bytes} is what the envelope's fields lie in. */
  private record Waiting(
      ByteBuf bytes, BitswapProto.Envelope envelope, CompletableFuture<List<Arrival>> blocks) {}

  private final Stream stream;
  private final Loop loop;
  private final Executor hasher;
  private final Reader reader;
  private final Queue<Waiting> waiting = new ArrayDeque<>();

  Inbox(Stream stream, Loop loop, Executor hasher, Reader reader) {
    this.stream = stream;
    this.loop = loop;
    this.hasher = hasher;
    this.reader = reader;
  }

  @Override
  public void message(ByteBuf borrowed) {
    if (borrowed instanceof BlockMessage intact) {
      reader.read(BitswapProto.Envelope.getDefaultInstance(), List.of(intact.arrival));
      return;
    }
    BitswapProto.Envelope envelope;
    try {
      envelope = BitswapMessages.parse(borrowed);
    } catch (IOException malformed) {
      stream.reset();
      return;
    }
    CompletableFuture<List<Arrival>> blocks =
        envelope.getPayloadCount() == 0
            ? CompletableFuture.completedFuture(List.of())
            : CompletableFuture.supplyAsync(
                () -> envelope.getPayloadList().stream().map(BitswapMessages::arrival).toList(),
                hasher);
    waiting.add(new Waiting(borrowed.retain(), envelope, blocks));
    if (blocks.isDone()) {
      drain();
    } else {
      blocks.whenCompleteAsync((hashed, failure) -> drain(), loop);
    }
  }

  private void drain() {
    while (!waiting.isEmpty() && waiting.element().blocks.isDone()) {
      Waiting next = waiting.remove();
      List<Arrival> blocks = next.blocks.exceptionally(noMemory -> List.of()).join();
      try {
        reader.read(next.envelope, blocks);
      } finally {
        blocks.forEach(arrival -> arrival.block().release());
        next.bytes.release();
      }
    }
  }

  @Override
  public void ended(@Nullable Throwable failure) {
    stream.close();
  }
}
