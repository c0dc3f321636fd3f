package dev.eddy.p2p.wire;

import io.netty.buffer.ByteBuf;
import java.net.ProtocolException;

/** Reads unsigned varints below 2^31 that arrive in pieces, and writes them. */
final class Varint {
  static final int INCOMPLETE = -1;

  private int value;
  private int shift;

  static byte[] encode(int value) {
    byte[] bytes = new byte[Math.max(1, (38 - Integer.numberOfLeadingZeros(value)) / 7)];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) (((value >>> (7 * i)) & 0x7f) | (i < bytes.length - 1 ? 0x80 : 0));
    }
    return bytes;
  }

  /** The next value, or {@link #INCOMPLETE} when the input has run out. */
  int read(ByteBuf in) throws ProtocolException {
    while (in.isReadable()) {
      int next = in.readUnsignedByte();
      if (shift == 28 && next > 7) {
        throw new ProtocolException("a length is over 2 GiB");
      }
      value |= (next & 0x7f) << shift;
      shift += 7;
      if (next < 0x80) {
        int whole = value;
        value = 0;
        shift = 0;
        return whole;
      }
    }
    return INCOMPLETE;
  }

  boolean isPartway() {
    return shift > 0;
  }
}
