package dev.eddy.load.speed;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One kept-alive HTTP/1.1 connection, bare enough to time a first byte to microseconds. */
final class Line implements AutoCloseable {
  private static final Pattern LENGTH = Pattern.compile("(?i)\r\ncontent-length: *(\\d+)");

  /** {@code firstByteMillis} runs from the request to the first byte of the body. */
  @SuppressWarnings("ArrayRecordComponent")
  record Reply(String head, byte[] body, double firstByteMillis) {}

  private final String name;
  private final Socket socket;
  private final InputStream in;

  Line(Server server, @Nullable SelfSigned tls) throws IOException, GeneralSecurityException {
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
    byte[] request = request(path);
    long start = System.nanoTime();
    socket.getOutputStream().write(request);
    StringBuilder head = new StringBuilder();
    while (head.indexOf("\r\n\r\n", head.length() - 4) < 0) {
      head.append((char) next());
    }
    Matcher length = LENGTH.matcher(head);
    if (head.indexOf("HTTP/1.1 200") != 0 || !length.find()) {
      throw new IOException(name + " answered " + path + " with " + head.toString().strip());
    }
    int first = next();
    double millis = (System.nanoTime() - start) / 1e6;
    byte[] body = new byte[Integer.parseInt(length.group(1))];
    body[0] = (byte) first;
    new DataInputStream(in).readFully(body, 1, body.length - 1);
    return new Reply(head.toString(), body, millis);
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
