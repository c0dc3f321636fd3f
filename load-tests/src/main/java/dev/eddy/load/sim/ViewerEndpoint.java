package dev.eddy.load.sim;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.gateway.delivery.Delivery;
import dev.eddy.gateway.delivery.Request;
import dev.eddy.gateway.origin.Origin;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.memory.Link;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/** Where a viewer sends its requests: a node, or the origin. */
interface ViewerEndpoint {
  /** Hears one response. */
  interface Reader {
    /** Borrowed. They never reach across the end of a block. */
    void bytes(ByteBuf bytes);

    void ended(boolean whole);
  }

  /** Asks for a path, and gives what drops the request. The reader may be called at once. */
  Runnable get(String path, Headers headers, Reader reader);

  static ViewerEndpoint of(Origin origin) {
    return (path, headers, reader) ->
        origin.send(
                "GET",
                SimulatedOrigin.URL + path,
                headers,
                new Origin.Listener() {
                  private boolean good;

                  @Override
                  public void head(Head head, String url) {
                    good = head.status() == 200;
                  }

                  @Override
                  public void bytes(ByteBuf bytes) {
                    reader.bytes(bytes);
                  }

                  @Override
                  public void end() {
                    reader.ended(good);
                  }

                  @Override
                  public void failed(Origin.Failure failure) {
                    reader.ended(false);
                  }
                })
            ::cancel;
  }

  /** This, as a viewer behind its own link meets it. */
  default ViewerEndpoint behind(Uplink.LastHop hop, Loop loop) {
    return (path, headers, reader) -> {
      Link link =
          new Link(loop)
              .delay(hop.delay())
              .rate(Double.POSITIVE_INFINITY)
              .through(hop.down(), hop.air());
      AtomicBoolean dropped = new AtomicBoolean();
      Runnable update = () -> link.silent(dropped.get() || hop.silent().getAsBoolean());
      Runnable drop =
          () -> {
            dropped.set(true);
            hop.watchers().remove(update);
            update.run();
          };
      hop.watchers().add(update);
      update.run();
      loop.schedule(
          Duration.ofNanos(hop.delay().getAsLong()),
          () ->
              get(
                  path,
                  headers,
                  new Reader() {
                    @Override
                    public void bytes(ByteBuf bytes) {
                      ByteBuf view =
                          bytes.isDirect()
                              ? Unpooled.copiedBuffer(bytes)
                              : Unpooled.wrappedBuffer(bytes.nioBuffers());
                      link.carry(
                          bytes.readableBytes(),
                          piece -> {},
                          () -> {},
                          () -> {
                            if (!dropped.get()) {
                              reader.bytes(view);
                            }
                          });
                    }

                    @Override
                    public void ended(boolean whole) {
                      link.carry(
                          0,
                          piece -> {},
                          () -> {},
                          () -> {
                            if (!dropped.get()) {
                              drop.run();
                              reader.ended(whole);
                            }
                          });
                    }
                  }));
      return drop;
    };
  }

  static ViewerEndpoint of(Delivery delivery) {
    return (path, headers, reader) -> {
      BodyReader reading = new BodyReader(reader);
      delivery
          .get(Request.of(ObjectKey.of(SimulatedOrigin.URL + path), headers))
          .thenAccept(reading::start);
      return reading::close;
    };
  }
}
