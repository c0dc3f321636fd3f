package dev.eddy.p2p.swarm.internal.orders;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.swarm.proto.SwarmProto.OrderRecord;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An order whose signature has been checked.
 *
 * @param givenAt by the issuer's clock, in milliseconds
 */
public record SignedOrder(Order order, PeerId issuer, long givenAt, SwarmProto.SignedOrder signed) {
  private static final int VERSION = 1;
  private static final int MAX_BYTES = 16 * 1024;
  private static final ByteString DOMAIN = ByteString.copyFromUtf8("eddy-order:");

  public static SignedOrder sign(Order order, Identity identity, long now, long nonce) {
    OrderRecord.Builder record =
        OrderRecord.newBuilder()
            .setVersion(VERSION)
            .setPublicKey(ByteString.copyFrom(identity.publicKey()))
            .setGivenAtMillis(now)
            .setNonce(nonce);
    if (order instanceof Order.Purge purge) {
      record.getPurgeBuilder().setOrigin(purge.origin()).setPrefix(purge.prefix());
    } else if (order instanceof Order.Settings settings) {
      record.getSettingsBuilder().setSite(settings.site()).putAllValues(settings.values());
    } else if (order instanceof Order.Rehearsal rehearsal) {
      record
          .getRehearsalBuilder()
          .setId(rehearsal.id())
          .setUrl(rehearsal.url())
          .setBitrate(rehearsal.bitrate())
          .addAllSites(rehearsal.sites())
          .setStartMillis(rehearsal.start().toEpochMilli())
          .setDurationMillis(rehearsal.duration().toMillis())
          .setOrderedAt(ProtoStreams.bytes(rehearsal.orderedAt()))
          .setCancelled(rehearsal.cancelled());
    }
    ByteString bytes = record.build().toByteString();
    ByteString signature = ByteString.copyFrom(identity.sign(DOMAIN.concat(bytes).toByteArray()));
    return new SignedOrder(
        order,
        identity.peerId(),
        now,
        SwarmProto.SignedOrder.newBuilder().setRecord(bytes).setSignature(signature).build());
  }

  /** Null if it is malformed, forged, or of a version or kind that this node does not know. */
  public static @Nullable SignedOrder open(SwarmProto.SignedOrder signed) {
    try {
      OrderRecord record = OrderRecord.parseFrom(signed.getRecord());
      byte[] key = record.getPublicKey().toByteArray();
      Order order = orderOf(record);
      byte[] text = DOMAIN.concat(signed.getRecord()).toByteArray();
      return order != null
              && record.getVersion() == VERSION
              && signed.getSerializedSize() <= MAX_BYTES
              && Identity.verify(key, text, signed.getSignature().toByteArray())
          ? new SignedOrder(order, PeerId.fromPublicKey(key), record.getGivenAtMillis(), signed)
          : null;
    } catch (InvalidProtocolBufferException | IllegalArgumentException malformed) {
      return null;
    }
  }

  /** As {@link #open}, from the bytes of {@link #signed}. */
  public static @Nullable SignedOrder parse(byte[] bytes) {
    try {
      return open(SwarmProto.SignedOrder.parseFrom(bytes));
    } catch (InvalidProtocolBufferException malformed) {
      return null;
    }
  }

  private static @Nullable Order orderOf(OrderRecord record) {
    return switch (record.getOrderCase()) {
      case PURGE -> new Order.Purge(record.getPurge().getOrigin(), record.getPurge().getPrefix());
      case SETTINGS ->
          new Order.Settings(record.getSettings().getSite(), record.getSettings().getValuesMap());
      case REHEARSAL -> rehearsalOf(record.getRehearsal());
      case ORDER_NOT_SET -> null;
    };
  }

  private static Order rehearsalOf(OrderRecord.Rehearsal record) {
    return new Order.Rehearsal(
        record.getId(),
        record.getUrl(),
        record.getBitrate(),
        record.getSitesList(),
        Instant.EPOCH.plus(ProtoStreams.millis(record.getStartMillis())),
        ProtoStreams.millis(record.getDurationMillis()),
        ProtoStreams.peer(record.getOrderedAt()),
        record.getCancelled());
  }

  /** The signature's first eight bytes, which only the issuer can choose. */
  static long idOf(SwarmProto.SignedOrder signed) {
    ByteString signature = signed.getSignature();
    return signature.size() < Long.BYTES ? 0 : signature.asReadOnlyByteBuffer().getLong();
  }
}
