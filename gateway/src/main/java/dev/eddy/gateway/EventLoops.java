package dev.eddy.gateway;

import dev.eddy.p2p.Loop;
import io.netty.channel.EventLoop;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.internal.ContextInternal;
import io.vertx.core.internal.VertxInternal;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/**
 * A node's event loops: one for each core, for players; and the node's own loop, for misses and the
 * swarm, so that a crowd of hits does not pass for a slow peer.
 *
 * @param context the node's loop, as Vert.x knows it
 * @param pages for the sockets of pages that share; a thread starts when it gets its first
 * @param steadyLoop the same thread with a clock that never steps back, for all that judges a
 *     copy's age
 */
record EventLoops(
    Vertx vertx,
    ContextInternal context,
    List<Context> players,
    List<EventLoop> pages,
    Loop loop,
    SteadyClock steadyClock,
    Loop steadyLoop)
    implements AutoCloseable {
  private static final long PATIENCE_SECONDS = 60;

  static EventLoops start(InstantSource clock) {
    int cores = Runtime.getRuntime().availableProcessors();
    int forPages = Math.max(1, cores / 2);
    Vertx vertx =
        Vertx.vertx(
            new VertxOptions()
                .setEventLoopPoolSize(cores + 1 + forPages)
                .setWorkerPoolSize(2)
                .setPreferNativeTransport(true)
                .setBlockedThreadCheckInterval(10_000)
                .setMaxEventLoopExecuteTime(TimeUnit.SECONDS.toNanos(10))
                .setFileSystemOptions(
                    new FileSystemOptions()
                        .setFileCachingEnabled(false)
                        .setClassPathResolvingEnabled(false)));
    VertxInternal internal = (VertxInternal) vertx;
    ContextInternal context = internal.createEventLoopContext();
    SteadyClock steady = new SteadyClock(clock, System::nanoTime);
    return new EventLoops(
        vertx,
        context,
        Stream.<Context>generate(internal::createEventLoopContext).limit(cores).toList(),
        Stream.generate(() -> internal.createEventLoopContext().nettyEventLoop())
            .limit(forPages)
            .toList(),
        Loop.of(context.nettyEventLoop(), clock),
        steady,
        Loop.of(context.nettyEventLoop(), steady));
  }

  /** The node's loop, as Netty knows it. */
  EventLoop eventLoop() {
    return context.nettyEventLoop();
  }

  /** Blocks, so never on a loop. A failure is the cause of the exception. */
  static <T> T await(CompletionStage<T> work) throws ExecutionException {
    try {
      return work.toCompletableFuture().get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ExecutionException(e);
    } catch (TimeoutException e) {
      throw new ExecutionException(e);
    }
  }

  static <T> T await(Future<T> work) throws ExecutionException {
    return await(work.toCompletionStage());
  }

  @Override
  public void close() throws ExecutionException {
    await(vertx.close());
  }
}
