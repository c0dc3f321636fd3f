package dev.eddy.p2p.wire;

import io.netty.buffer.ByteBuf;
import java.net.ProtocolException;

/**
 * A yamux frame's header. The length is a data size, a window increase, a ping's ID or an error
 * code.
 */
record YamuxFrame(int type, int flags, int stream, long length) {
  static final int BYTES = 12;

  static final int DATA = 0;
  static final int WINDOW_UPDATE = 1;
  static final int PING = 2;
  static final int GO_AWAY = 3;

  static final int SYN = 1;
  static final int ACK = 2;
  static final int FIN = 4;
  static final int RST = 8;

  static YamuxFrame read(ByteBuf in) throws ProtocolException {
    int version = in.readUnsignedByte();
    int type = in.readUnsignedByte();
    if (version != 0 || type > GO_AWAY) {
      throw new ProtocolException("a yamux frame of version " + version + " and type " + type);
    }
    return new YamuxFrame(type, in.readUnsignedShort(), in.readInt(), in.readUnsignedInt());
  }

  void write(ByteBuf out) {
    out.writeByte(0).writeByte(type).writeShort(flags).writeInt(stream).writeInt((int) length);
  }

  boolean has(int flag) {
    return (flags & flag) != 0;
  }
}
