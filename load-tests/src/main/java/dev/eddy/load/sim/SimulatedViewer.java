package dev.eddy.load.sim;

import dev.eddy.cache.ByteRange;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.load.internal.ViewerTokens;
import dev.eddy.load.internal.playing.PlayerHost;
import dev.eddy.load.internal.playing.StreamPlayer;
import dev.eddy.load.report.Recorder;
import dev.eddy.load.scenario.Work;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One viewer, whose player runs in virtual time. */
final class SimulatedViewer implements PlayerHost {
  private final SimulationContext context;
  private final ViewerEndpoint server;
  private final ViewerTokens.Credentials credentials;
  private final Runnable onEnd;
  private final StreamPlayer player;
  private final Map<ViewerEndpoint.Reader, Runnable> open = new LinkedHashMap<>();
  private boolean ended;

  SimulatedViewer(
      SimulationContext context, Work.Visit visit, ViewerEndpoint server, Runnable onEnd) {
    this.context = context;
    this.server = server;
    this.onEnd = onEnd;
    this.credentials = ViewerTokens.of(context.work.scenario(), visit);
    this.player =
        new StreamPlayer(
            context.work.scenario(),
            visit,
            SimulatedOrigin.URL + context.work.library().entryPath(visit.title()),
            context.media.edge,
            this);
  }

  void start() {
    after(0, player::start);
  }

  @Override
  public long nanos() {
    return context.now();
  }

  @Override
  public long millis() {
    return context.loop.millis();
  }

  @Override
  public void after(long nanos, Runnable task) {
    context.loop.schedule(Duration.ofNanos(nanos), task);
  }

  @Override
  public void load(
      String url, @Nullable ByteRange range, Consumer<Loaded> loaded, Consumer<String> failed) {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    get(
        url,
        bytes -> text.writeBytes(ByteBufUtil.getBytes(bytes)),
        () -> loaded.accept(new Loaded(url, text.toByteArray())),
        failed);
  }

  @Override
  public void fetch(
      Piece piece, LongConsumer progress, LongConsumer arrived, Consumer<String> failed) {
    String path = piece.url().substring(SimulatedOrigin.URL.length());
    SimulatedMedia.Expected expected = context.media.expected(path);
    long askedAt = context.now();
    long[] position = {0};
    get(
        piece.url(),
        bytes -> {
          wrong(expected.matches().test(position[0], bytes) ? 0 : bytes.readableBytes());
          position[0] += bytes.readableBytes();
          progress.accept(position[0]);
        },
        () -> {
          long size = position[0];
          Duration took = Duration.ofNanos(context.now() - askedAt);
          wrong(Math.max(0, expected.length() - size));
          context.record(run -> run.delivered(path, size, took));
          context.done += size;
          arrived.accept(size);
        },
        failed);
  }

  private void wrong(long bytes) {
    if (bytes > 0) {
      context.record(run -> run.wrong(bytes));
    }
  }

  private void get(String url, Consumer<ByteBuf> bytes, Runnable whole, Consumer<String> failed) {
    ViewerEndpoint.Reader reader =
        new ViewerEndpoint.Reader() {
          @Override
          public void bytes(ByteBuf part) {
            bytes.accept(part);
          }

          @Override
          public void ended(boolean well) {
            open.remove(this);
            if (well) {
              whole.run();
            } else {
              failed.accept("the request failed");
            }
          }
        };
    open.put(reader, () -> {});
    open.replace(
        reader,
        server.get(
            credentials.addedTo(url.substring(SimulatedOrigin.URL.length())),
            credentials.headers(),
            reader));
  }

  @Override
  public void played(Duration length, long bitsPerSecond) {
    context.record(run -> run.played(length, bitsPerSecond));
  }

  @Override
  public void failed(String cause) {
    context.record(Recorder::failedRequest);
  }

  @Override
  public void done() {
    if (!ended) {
      ended = true;
      List.copyOf(open.values()).forEach(Runnable::run);
      context.finished += player.leave(context::record, true) ? 1 : 0;
      onEnd.run();
    }
  }
}
