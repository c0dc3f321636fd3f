package dev.eddy.gateway.internal.browser.ice;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.Arrays;

/**
 * Answers STUN over UDP, on a thread of its own. What that cannot keep up with, the kernel drops.
 */
public final class StunServer implements AutoCloseable {
  private static final int MAX_DATAGRAM = 1500;

  private final DatagramSocket socket;

  public StunServer(InetSocketAddress address) throws IOException {
    socket = new DatagramSocket(address);
    Thread thread = new Thread(this::serve, "eddy-stun");
    thread.setDaemon(true);
    thread.start();
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) socket.getLocalSocketAddress();
  }

  private void serve() {
    byte[] buffer = new byte[MAX_DATAGRAM];
    while (!socket.isClosed()) {
      try {
        DatagramPacket request = new DatagramPacket(buffer, buffer.length);
        socket.receive(request);
        byte[] answer =
            StunBinding.answer(
                Arrays.copyOf(buffer, request.getLength()),
                request.getAddress().getAddress(),
                request.getPort());
        if (answer != null && request.getPort() != 0) {
          socket.send(new DatagramPacket(answer, answer.length, request.getSocketAddress()));
        }
      } catch (IOException e) {
        // One sender cannot be answered, or the node is stopping.
      }
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
