package dev.eddy.load;

import java.nio.ByteBuffer;
import java.util.function.IntToLongFunction;

/** Edits MPEG-TS packets in place (ISO/IEC 13818-1, section 2.4.3). */
final class TransportStream {
  static final int TICKS_PER_SECOND = 90_000;
  static final int PIDS = 1 << 13;

  private static final int PACKET = 188;
  private static final long CLOCK_MASK = (1L << 33) - 1;

  private TransportStream() {}

  /** Adds, for each PID, the number of packets that advance its continuity counter. */
  static void countPackets(byte[] stream, int[] byPid) {
    for (int at = 0; at < stream.length; at += PACKET) {
      if ((stream[at + 3] & 0x10) != 0) {
        byPid[pid(stream, at)]++;
      }
    }
  }

  /** Moves every time stamp on by some ticks, and each PID's continuity counter by some packets. */
  static void advance(byte[] stream, long ticks, IntToLongFunction packetsByPid) {
    for (int at = 0; at < stream.length; at += PACKET) {
      int flags = stream[at + 3];
      long counter = (flags + packetsByPid.applyAsLong(pid(stream, at))) & 0x0f;
      stream[at + 3] = (byte) ((flags & 0xf0) | counter);
      int payload = at + 4;
      if ((flags & 0x20) != 0) {
        int adaptationLength = stream[at + 4] & 0xff;
        if (adaptationLength > 0 && (stream[at + 5] & 0x10) != 0) {
          advancePcr(stream, at + 6, ticks);
        }
        payload += 1 + adaptationLength;
      }
      boolean startsUnit = (stream[at + 1] & 0x40) != 0;
      if (startsUnit && ByteBuffer.wrap(stream).getInt(payload) >>> 8 == 1) {
        advancePes(stream, payload, ticks);
      }
    }
  }

  private static void advancePes(byte[] stream, int at, long ticks) {
    boolean hasPts = (stream[at + 7] & 0x80) != 0;
    boolean hasDts = (stream[at + 7] & 0x40) != 0;
    if (hasPts) {
      advanceStamp(stream, at + 9, ticks);
    }
    if (hasDts) {
      advanceStamp(stream, at + 14, ticks);
    }
  }

  /** 33 bits in groups of 3, 15 and 15, each followed by a marker bit. */
  private static void advanceStamp(byte[] stream, int at, long ticks) {
    long bits = read40(stream, at);
    long time = ((bits >> 33) & 7) << 30 | ((bits >> 17) & 0x7fff) << 15 | ((bits >> 1) & 0x7fff);
    time = (time + ticks) & CLOCK_MASK;
    long groups = (time >> 30) << 33 | ((time >> 15) & 0x7fff) << 17 | (time & 0x7fff) << 1;
    write40(stream, at, (bits & 0xf1_0001_0001L) | groups);
  }

  /** The 33 bits of the clock's base come first. */
  private static void advancePcr(byte[] stream, int at, long ticks) {
    write40(stream, at, read40(stream, at) + (ticks << 7));
  }

  private static long read40(byte[] stream, int at) {
    return (stream[at] & 0xffL) << 32 | (ByteBuffer.wrap(stream).getInt(at + 1) & 0xffff_ffffL);
  }

  private static void write40(byte[] stream, int at, long bits) {
    ByteBuffer.wrap(stream).put(at, (byte) (bits >> 32)).putInt(at + 1, (int) bits);
  }

  private static int pid(byte[] stream, int at) {
    return ByteBuffer.wrap(stream).getShort(at + 1) & (PIDS - 1);
  }
}
