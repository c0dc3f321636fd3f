package dev.eddy.p2p.bitswap;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.UnsafeByteOperations;
import com.google.protobuf.WireFormat;
import dev.eddy.cache.Block;
import dev.eddy.cache.Cid;
import dev.eddy.p2p.bitswap.proto.BitswapProto;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/** Bitswap's messages as bytes. The caller releases every buffer and block that is returned. */
final class BitswapMessages {
  private BitswapMessages() {}

  static ByteBuf want(Cid cid, int priority) {
    return entry(
        BitswapProto.Entry.newBuilder()
            .setCid(name(cid))
            .setPriority(priority)
            .setSendDontHave(true));
  }

  static ByteBuf pacedWant(
      Cid cid, int priority, boolean forBlock, boolean urgent, boolean answerNow) {
    return entry(
        BitswapProto.Entry.newBuilder()
            .setCid(name(cid))
            .setPriority(priority)
            .setKind(forBlock ? BitswapProto.Entry.Kind.BLOCK : BitswapProto.Entry.Kind.HAVE)
            .setSendDontHave(answerNow)
            .setPaced(true)
            .setUrgent(urgent));
  }

  static ByteBuf sending(Block block, Instant at) {
    return encode(
        BitswapProto.Envelope.newBuilder()
            .setSending(
                BitswapProto.Sending.newBuilder()
                    .setCid(name(block.cid()))
                    .setSize(block.size())
                    .setSentAt(micros(at))));
  }

  static ByteBuf receipt(Cid cid, int bytes, Duration took, boolean whole) {
    return encode(
        BitswapProto.Envelope.newBuilder()
            .setReceipt(
                BitswapProto.Receipt.newBuilder()
                    .setCid(name(cid))
                    .setBytes(bytes)
                    .setMicros((int) Math.min(Integer.MAX_VALUE, took.toNanos() / 1000))
                    .setWhole(whole)));
  }

  private static long micros(Instant at) {
    return at.getEpochSecond() * 1_000_000 + at.getNano() / 1000;
  }

  static ByteBuf cancel(Cid cid) {
    return entry(BitswapProto.Entry.newBuilder().setCid(name(cid)).setCancel(true));
  }

  static ByteBuf pacedCancel(Cid cid) {
    return entry(BitswapProto.Entry.newBuilder().setCid(name(cid)).setCancel(true).setPaced(true));
  }

  private static ByteBuf entry(BitswapProto.Entry.Builder entry) {
    return encode(
        BitswapProto.Envelope.newBuilder()
            .setWantlist(BitswapProto.Wantlist.newBuilder().addEntries(entry)));
  }

  static ByteBuf encode(BitswapProto.Envelope.Builder envelope) {
    return Unpooled.wrappedBuffer(envelope.build().toByteArray());
  }

  static BitswapProto.Presence presence(ByteString cid, boolean have) {
    return BitswapProto.Presence.newBuilder()
        .setCid(cid)
        .setKind(have ? BitswapProto.Presence.Kind.HAVE : BitswapProto.Presence.Kind.DONT_HAVE)
        .build();
  }

  /** Borrows the block. Its bytes are the last field, so that they need not be copied. */
  static ByteBuf block(Block block, Instant sentAt, long waitedNanos) {
    BitswapProto.Payload fields =
        BitswapProto.Payload.newBuilder()
            .setPrefix(ByteString.copyFrom(Cid.prefix()))
            .setSentAt(micros(sentAt))
            .setWaited((int) Math.min(Integer.MAX_VALUE, waitedNanos / 1000))
            .build();
    int dataBytes =
        CodedOutputStream.computeUInt32Size(BitswapProto.Payload.DATA_FIELD_NUMBER, block.size())
            + block.size();
    byte[] header = new byte[fields.getSerializedSize() + 16];
    CodedOutputStream out = CodedOutputStream.newInstance(header);
    try {
      out.writeTag(
          BitswapProto.Envelope.PAYLOAD_FIELD_NUMBER, WireFormat.WIRETYPE_LENGTH_DELIMITED);
      out.writeUInt32NoTag(fields.getSerializedSize() + dataBytes);
      fields.writeTo(out);
      out.writeTag(BitswapProto.Payload.DATA_FIELD_NUMBER, WireFormat.WIRETYPE_LENGTH_DELIMITED);
      out.writeUInt32NoTag(block.size());
    } catch (IOException e) {
      throw new UncheckedIOException("two tags and two lengths fit 16 bytes", e);
    }
    return new BlockMessage(
        Unpooled.wrappedBuffer(
            Unpooled.wrappedBuffer(header, 0, out.getTotalBytesWritten()), block.bytes().retain()),
        arrival(block, fields));
  }

  /** The result shares the buffer's memory, and must not outlive it. */
  static BitswapProto.Envelope parse(ByteBuf borrowed) throws IOException {
    CodedInputStream in = UnsafeByteOperations.unsafeWrap(borrowed.nioBuffer()).newCodedInput();
    in.enableAliasing(true);
    return BitswapProto.Envelope.parseFrom(in);
  }

  static Arrival arrival(BitswapProto.Payload payload) {
    return arrival(Block.copyOf(payload.getData().asReadOnlyByteBuffer()), payload);
  }

  private static Arrival arrival(Block block, BitswapProto.Payload payload) {
    return new Arrival(
        block,
        payload.hasSentAt() ? Instant.EPOCH.plus(payload.getSentAt(), ChronoUnit.MICROS) : null,
        Duration.of(Integer.toUnsignedLong(payload.getWaited()), ChronoUnit.MICROS));
  }

  static ByteString name(Cid cid) {
    return ByteString.copyFrom(cid.toBytes());
  }

  /** Null for a kind of CID that no node holds. */
  static @Nullable Cid cid(ByteString name) {
    try {
      return Cid.fromBytes(name.toByteArray());
    } catch (IllegalArgumentException otherKind) {
      return null;
    }
  }
}
