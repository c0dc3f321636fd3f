package dev.eddy.gateway.origin;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * A DNS server on loopback that gives every name the same IPv4 addresses, with a TTL of one second.
 */
final class TestDns implements AutoCloseable {
  private final DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());

  /** The last byte of each address in 127.0.0.0/24. */
  volatile List<Integer> addresses = List.of(1);

  TestDns() throws IOException {
    Thread thread = new Thread(this::serve);
    thread.setDaemon(true);
    thread.start();
  }

  String address() {
    return "127.0.0.1:" + socket.getLocalPort();
  }

  private void serve() {
    try {
      while (true) {
        DatagramPacket query = new DatagramPacket(new byte[512], 512);
        socket.receive(query);
        byte[] asked = query.getData();
        int end = 12;
        while (asked[end] != 0) {
          end += asked[end] + 1;
        }
        List<Integer> answers = asked[end + 2] == 1 ? addresses : List.of();
        ByteBuffer reply =
            ByteBuffer.allocate(512)
                .put(asked, 0, end + 5)
                .putShort(2, (short) 0x8180)
                .putShort(6, (short) answers.size())
                .putInt(8, 0);
        answers.forEach(
            last ->
                reply
                    .putShort((short) 0xc00c)
                    .putInt(0x10001)
                    .putInt(1)
                    .putShort((short) 4)
                    .putInt(0x7f000000 + last));
        socket.send(new DatagramPacket(reply.array(), reply.position(), query.getSocketAddress()));
      }
    } catch (IOException closed) {
      // The test is over.
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
