package dev.eddy.p2p.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.bouncycastle.util.Arrays;
import org.jspecify.annotations.Nullable;

/** One side of multistream-select 1.0. Does no I/O, and reads no byte past the agreement. */
final class Multistream {
  static final int MAX_LINE_BYTES = 1024;
  static final int MAX_PROPOSALS = 32;
  static final byte[] HEADER = line("/multistream/1.0.0");

  private final @Nullable String proposed;
  private final Predicate<String> supported;
  private final Consumer<ByteBuf> out;
  private final Varint length = new Varint();
  private byte @Nullable [] partial;
  private int filled;
  private int headerBytes;
  private int refusals;

  private Multistream(
      @Nullable String proposed, Predicate<String> supported, Consumer<ByteBuf> out) {
    this.proposed = proposed;
    this.supported = supported;
    this.out = out;
  }

  /** Sends the header and the proposal at once. {@code out} takes the buffers. */
  static Multistream propose(String protocol, Consumer<ByteBuf> out) {
    out.accept(Unpooled.copiedBuffer(HEADER, line(protocol)));
    return new Multistream(protocol, protocol::equals, out);
  }

  /** Sends the header at once. {@code out} takes the buffers. */
  static Multistream answer(Predicate<String> supported, Consumer<ByteBuf> out) {
    out.accept(Unpooled.copiedBuffer(HEADER));
    return new Multistream(null, supported, out);
  }

  /** Whether the peer's header has arrived intact. */
  boolean sawHeader() {
    return headerBytes == HEADER.length;
  }

  /** The agreed protocol, or null if more input is needed. */
  @Nullable String read(ByteBuf in) throws ProtocolException {
    for (; !sawHeader() && in.isReadable(); headerBytes++) {
      if (in.readByte() != HEADER[headerBytes]) {
        throw new ProtocolException("the peer does not speak multistream-select");
      }
    }
    for (String line = readLine(in); line != null; line = readLine(in)) {
      if (supported.test(line)) {
        if (proposed == null) {
          out.accept(Unpooled.wrappedBuffer(line(line)));
        }
        return line;
      }
      if (proposed != null) {
        throw new ProtocolException("the peer does not support " + proposed);
      }
      if (++refusals == MAX_PROPOSALS) {
        throw new ProtocolException("the peer proposed " + refusals + " unknown protocols");
      }
      out.accept(Unpooled.wrappedBuffer(line("na")));
    }
    return null;
  }

  /** Describes an end that came before any agreement. */
  IOException refusal(@Nullable Throwable cause) {
    String reason = cause == null ? "the peer closed the stream" : cause.getMessage();
    return new IOException(
        "no agreement on " + (proposed == null ? "a protocol" : proposed) + ": " + reason, cause);
  }

  private @Nullable String readLine(ByteBuf in) throws ProtocolException {
    byte[] line = partial;
    if (line == null) {
      int size = length.read(in);
      if (size == Varint.INCOMPLETE) {
        return null;
      }
      if (size == 0 || size > MAX_LINE_BYTES) {
        throw new ProtocolException("a protocol name of " + size + " bytes");
      }
      line = new byte[size];
      partial = line;
      filled = 0;
    }
    int count = Math.min(in.readableBytes(), line.length - filled);
    in.readBytes(line, filled, count);
    filled += count;
    if (filled < line.length) {
      return null;
    }
    partial = null;
    if (line[filled - 1] != '\n') {
      throw new ProtocolException("a protocol name with no newline");
    }
    return new String(line, 0, filled - 1, UTF_8);
  }

  private static byte[] line(String text) {
    byte[] bytes = (text + "\n").getBytes(UTF_8);
    return Arrays.concatenate(Varint.encode(bytes.length), bytes);
  }
}
