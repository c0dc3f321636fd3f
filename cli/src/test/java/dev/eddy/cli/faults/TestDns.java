package dev.eddy.cli.faults;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import org.opentest4j.TestAbortedException;

/**
 * A DNS server on a loopback address of its own, with a TTL of one second. A resolver knows no port
 * but 53, which takes a privilege.
 */
public final class TestDns implements AutoCloseable {
  private final DatagramSocket socket;
  private final Map<String, List<Integer>> records = new ConcurrentHashMap<>();

  volatile boolean silent;

  public TestDns() {
    Random random = new Random();
    String address = "127.83." + random.nextInt(256) + "." + random.nextInt(1, 255);
    try {
      socket = new DatagramSocket(new InetSocketAddress(address, 53));
    } catch (SocketException e) {
      throw new TestAbortedException("cannot run a DNS server: " + e.getMessage(), e);
    }
    Thread thread = new Thread(this::serve);
    thread.setDaemon(true);
    thread.start();
  }

  String address() {
    return socket.getLocalAddress().getHostAddress();
  }

  /** By the last byte of each address in 127.0.0.0/24. With none, the name does not exist. */
  public void point(String name, Integer... addresses) {
    records.put(name + ".", List.of(addresses));
  }

  private void serve() {
    try {
      while (true) {
        DatagramPacket query = new DatagramPacket(new byte[512], 512);
        socket.receive(query);
        byte[] asked = query.getData();
        int end = 12;
        StringBuilder name = new StringBuilder();
        while (asked[end] != 0) {
          name.append(new String(asked, end + 1, asked[end], US_ASCII)).append('.');
          end += asked[end] + 1;
        }
        List<Integer> addresses = records.getOrDefault(name.toString(), List.of());
        List<Integer> answers = asked[end + 2] == 1 ? addresses : List.of();
        ByteBuffer reply =
            ByteBuffer.allocate(512)
                .put(asked, 0, end + 5)
                .putShort(2, (short) (addresses.isEmpty() ? 0x8183 : 0x8180))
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
        if (!silent) {
          socket.send(
              new DatagramPacket(reply.array(), reply.position(), query.getSocketAddress()));
        }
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
