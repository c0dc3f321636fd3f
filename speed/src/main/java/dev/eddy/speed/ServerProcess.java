package dev.eddy.speed;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;

/** A process that answers HTTP at {@code url}. */
record ServerProcess(ChildProcess child, String url) {
  String name() {
    return child.name();
  }

  int port() {
    return URI.create(url).getPort();
  }

  static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  /** Waits until the process listens on this loopback port. */
  static ServerProcess listening(ChildProcess child, String scheme, int port) throws Exception {
    child.await(
        () -> {
          try {
            new Socket(InetAddress.getLoopbackAddress(), port).close();
            return true;
          } catch (ConnectException notYet) {
            return false;
          }
        });
    return new ServerProcess(child, scheme + "://127.0.0.1:" + port);
  }
}
