package dev.eddy.speed;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One kept-alive HTTP/1.1 connection, bare enough to time a first byte to microseconds. */
final class RawHttpClient implements AutoCloseable {
  private static final Pattern LENGTH = Pattern.compile("(?i)\r\ncontent-length: *(\\d+)");

  /** {@code firstByteMillis} runs from the request to the first byte of the body. */
  @SuppressWarnings("ArrayRecordComponent")
  record Reply(String head, byte[] body, double firstByteMillis) {}

  private final String name;
  private final Socket socket;
  private final InputStream in;

  RawHttpClient(ServerProcess server, @Nullable SelfSignedCertificate tls) throws IOException {
    name = server.name();
    socket = tls == null ? new Socket() : tls.trust().getSocketFactory().createSocket();
    socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port()));
    socket.setTcpNoDelay(true);
    socket.setSoTimeout(30_000);
    in = new BufferedInputStream(socket.getInputStream());
  }

  static byte[] request(String path) {
    return ("GET " + path + " HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n").getBytes(US_ASCII);
  }

  /** Fails unless the answer is a whole 200 with a body. */
  Reply get(String path) throws IOException {
    long start = System.nanoTime();
    String head = ask(path);
    int first = next();
    double millis = (System.nanoTime() - start) / 1e6;
    byte[] body = new byte[length(path, head)];
    body[0] = (byte) first;
    new DataInputStream(in).readFully(body, 1, body.length - 1);
    return new Reply(head, body, millis);
  }

  /** Compares the body as it comes, and holds little of it. */
  boolean matches(String path, byte[] truth) throws IOException {
    boolean same = length(path, ask(path)) == truth.length;
    byte[] part = new byte[64 * 1024];
    for (int at = 0; same && at < truth.length; at += part.length) {
      int count = Math.min(part.length, truth.length - at);
      same =
          in.readNBytes(part, 0, count) == count
              && Arrays.equals(part, 0, count, truth, at, at + count);
    }
    return same;
  }

  /** Returns the response's head. */
  private String ask(String path) throws IOException {
    socket.getOutputStream().write(request(path));
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n", head.length() - 4) < 0) {
      head.append((char) next());
    }
    if (head.indexOf("HTTP/1.1 200") != 0) {
      throw new IOException(name + " answered " + path + " with " + head.toString().strip());
    }
    return head.toString();
  }

  private int length(String path, String head) throws IOException {
    Matcher length = LENGTH.matcher(head);
    if (!length.find()) {
      throw new IOException(name + " stated no length for " + path);
    }
    return Integer.parseInt(length.group(1));
  }

  private int next() throws IOException {
    int next = in.read();
    if (next < 0) {
      throw new IOException(name + " closed the connection");
    }
    return next;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
