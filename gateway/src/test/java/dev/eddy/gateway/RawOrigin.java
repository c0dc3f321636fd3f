package dev.eddy.gateway;

import io.vertx.core.Vertx;
import io.vertx.core.net.NetSocket;
import io.vertx.core.parsetools.RecordParser;
import java.util.concurrent.atomic.AtomicInteger;

/** An origin whose every byte the test writes, for requests that have no body. */
final class RawOrigin implements AutoCloseable {
  interface Script {
    /** {@code earlier} counts the requests that the connection has carried before. */
    void answer(NetSocket connection, int earlier);
  }

  private final Vertx vertx = Vertx.vertx();
  private final int port;

  RawOrigin(Script script) {
    port =
        vertx
            .createNetServer()
            .connectHandler(
                socket -> {
                  AtomicInteger requests = new AtomicInteger();
                  socket.exceptionHandler(reset -> {});
                  socket.handler(
                      RecordParser.newDelimited(
                          "\r\n\r\n", head -> script.answer(socket, requests.getAndIncrement())));
                })
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
  }

  String url() {
    return "http://127.0.0.1:" + port;
  }

  @Override
  public void close() {
    vertx.close().await();
  }
}
