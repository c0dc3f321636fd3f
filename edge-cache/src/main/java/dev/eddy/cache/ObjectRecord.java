package dev.eddy.cache;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.cache.proto.RecordProto;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that is known of a whole object but its bytes.
 *
 * @param fetchedAt by the clock of the node that fetched it, to the millisecond
 * @param seal that node's signature; null on the node itself, which signs a record as it leaves
 */
public record ObjectRecord(
    ObjectKey key,
    Head head,
    long length,
    List<Cid> blocks,
    Instant fetchedAt,
    @Nullable Seal seal) {

  /** The longest object. A longer file is kept as slices. */
  public static final long MAX_LENGTH = 32L << 20;

  private static final int VERSION = 1;
  private static final ByteString DOMAIN =
      ByteString.copyFrom("eddy-record:", StandardCharsets.US_ASCII);

  /** A libp2p public key, and its signature of {@link #signedBytes}. */
  public record Seal(ByteString signer, ByteString signature) {}

  public ObjectRecord {
    if (length < 0 || length > MAX_LENGTH || blocks.size() != Block.countFor(length)) {
      throw new IllegalArgumentException(
          "a record lists " + blocks.size() + " blocks for " + length + " bytes");
    }
    blocks = List.copyOf(blocks);
    fetchedAt = Instant.ofEpochMilli(fetchedAt.toEpochMilli());
  }

  public int blockSize(int index) {
    return (int) Math.min(Block.SIZE, length - (long) index * Block.SIZE);
  }

  public ObjectRecord withSeal(Seal other) {
    return new ObjectRecord(key, head, length, blocks, fetchedAt, other);
  }

  /** What a seal signs: {@code eddy-record:}, then the record with no seal. */
  public byte[] signedBytes() {
    return DOMAIN.concat(unsealed().build().toByteString()).toByteArray();
  }

  public ByteString encode() {
    RecordProto.Record.Builder record = unsealed();
    if (seal != null) {
      record.setSigner(seal.signer).setSignature(seal.signature);
    }
    return record.build().toByteString();
  }

  private RecordProto.Record.Builder unsealed() {
    return RecordProto.Record.newBuilder()
        .setVersion(VERSION)
        .setKey(key.toProto())
        .setHead(head.toProto())
        .setLength(length)
        .addAllBlocks(blocks.stream().map(cid -> ByteString.copyFrom(cid.toBytes())).toList())
        .setFetchedAt(fetchedAt.toEpochMilli());
  }

  /** Checks the form, not the seal. A malformed record is an {@link IllegalArgumentException}. */
  public static ObjectRecord decode(ByteString bytes) {
    RecordProto.Record record;
    try {
      record = RecordProto.Record.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalArgumentException("a record is malformed", e);
    }
    if (record.getVersion() != VERSION) {
      throw new IllegalArgumentException("a record has format version " + record.getVersion());
    }
    return new ObjectRecord(
        ObjectKey.fromProto(record.getKey()),
        Head.fromProto(record.getHead()),
        record.getLength(),
        record.getBlocksList().stream().map(cid -> Cid.fromBytes(cid.toByteArray())).toList(),
        Instant.ofEpochMilli(record.getFetchedAt()),
        record.getSigner().isEmpty() ? null : new Seal(record.getSigner(), record.getSignature()));
  }
}
