package dev.eddy.p2p.wire;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;

/**
 * Passes what a secured socket has read to its connection, on the node's loop. Lives on the socket
 * thread.
 */
final class Inlet extends ChannelInboundHandlerAdapter {
  /** With so much waiting for the node's loop, the socket is not read. */
  private static final int MAX_WAITING_BYTES = 1 << 20;

  private final Executor loop;
  private final TcpConnection connection;
  private final LongSupplier bytesReceived;
  private final AtomicInteger waitingBytes = new AtomicInteger();
  private List<ByteBuf> batch = new ArrayList<>();

  Inlet(Executor loop, TcpConnection connection, LongSupplier bytesReceived) {
    this.loop = loop;
    this.connection = connection;
    this.bytesReceived = bytesReceived;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    batch.add((ByteBuf) message);
  }

  /** An empty batch is part of a TLS record, which still shows that the peer is sending. */
  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    List<ByteBuf> read = batch;
    batch = new ArrayList<>();
    long total = bytesReceived.getAsLong();
    int size = read.stream().mapToInt(ByteBuf::readableBytes).sum();
    if (waitingBytes.addAndGet(size) > MAX_WAITING_BYTES) {
      context.channel().config().setAutoRead(false);
    }
    Runnable receive =
        () -> {
          try {
            connection.receive(read, total);
          } finally {
            read.forEach(ByteBuf::release);
            if (waitingBytes.getAndAdd(-size) > MAX_WAITING_BYTES) {
              context
                  .executor()
                  .execute(
                      () ->
                          context
                              .channel()
                              .config()
                              .setAutoRead(waitingBytes.get() <= MAX_WAITING_BYTES));
            }
          }
        };
    if (!pass(receive)) {
      read.forEach(ByteBuf::release);
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (context.channel().isWritable()) {
      pass(connection::schedulePump);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    exceptionCaught(context, new IOException("the peer closed the connection"));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    channelReadComplete(context);
    pass(() -> connection.end(cause));
  }

  /** False if the node's loop has stopped. */
  private boolean pass(Runnable task) {
    try {
      loop.execute(task);
      return true;
    } catch (RejectedExecutionException stopped) {
      return false;
    }
  }
}
