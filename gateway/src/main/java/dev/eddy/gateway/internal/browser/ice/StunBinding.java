package dev.eddy.gateway.internal.browser.ice;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * STUN's Binding method, which tells a page its outside address (RFC 8489, sections 5 and 14.2).
 */
final class StunBinding {
  private static final int HEADER = 20;
  private static final int COOKIE = 0x2112A442;
  private static final short REQUEST = 0x0001;
  private static final short SUCCESS = 0x0101;
  private static final short XOR_MAPPED_ADDRESS = 0x0020;

  private StunBinding() {}

  /** Null unless the datagram is a Binding request. A request's attributes are not read. */
  static byte @Nullable [] answer(byte[] datagram, byte[] address, int port) {
    ByteBuffer request = ByteBuffer.wrap(datagram);
    if (datagram.length < HEADER
        || datagram.length % 4 != 0
        || request.getShort(0) != REQUEST
        || request.getShort(2) != datagram.length - HEADER
        || request.getInt(4) != COOKIE) {
      return null;
    }
    ByteBuffer answer = ByteBuffer.allocate(HEADER + 8 + address.length);
    answer.putShort(SUCCESS).putShort((short) (8 + address.length)).put(datagram, 4, HEADER - 4);
    answer.putShort(XOR_MAPPED_ADDRESS).putShort((short) (4 + address.length));
    answer
        .putShort((short) (address.length == 4 ? 1 : 2))
        .putShort((short) (port ^ (COOKIE >>> 16)));
    for (int i = 0; i < address.length; i++) {
      answer.put((byte) (address[i] ^ datagram[4 + i]));
    }
    return answer.array();
  }
}
