package dev.eddy.p2p.wire;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.wire.proto.IdentifyMessage;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** {@code /ipfs/id/1.0.0}: a peer tells its protocols and addresses, and closes the stream. */
final class IdentifyProtocol implements Stream.Listener {
  static final String PROTOCOL = "/ipfs/id/1.0.0";
  static final String AGENT = "eddy";

  /** In all: go-libp2p spreads a long answer over several messages. */
  private static final int MAX_BYTES = 64 << 10;

  private final Stream stream;
  private final Consumer<@Nullable Multiaddr> observed;
  private final IdentifyMessage.Builder heard = IdentifyMessage.newBuilder();
  private final CompletableFuture<PeerInfo> result = new CompletableFuture<>();
  private int bytes;

  private IdentifyProtocol(Stream stream, Consumer<@Nullable Multiaddr> observed) {
    this.observed = observed;
    this.stream = stream;
  }

  /** {@code observed} hears the address at which the peer sees this side. */
  static CompletableFuture<PeerInfo> ask(Stream stream, Consumer<@Nullable Multiaddr> observed) {
    IdentifyProtocol identify = new IdentifyProtocol(stream, observed);
    stream.read(MAX_BYTES, identify);
    return identify.result;
  }

  static void answer(Stream stream, HostContext node) {
    IdentifyMessage.Builder message =
        IdentifyMessage.newBuilder()
            .setProtocolVersion("ipfs/0.1.0")
            .setAgentVersion(AGENT)
            .setPublicKey(ByteString.copyFrom(node.identity().publicKey()))
            .setObservedAddress(ByteString.copyFrom(stream.connection().remoteAddress().toBytes()))
            .addProtocols(Ping.PROTOCOL)
            .addAllProtocols(node.handlers().keySet());
    for (Multiaddr address : node.addresses().get()) {
      message.addListenAddresses(ByteString.copyFrom(address.toBytes()));
    }
    stream.send(Unpooled.wrappedBuffer(message.build().toByteArray()));
    stream.close();
  }

  @Override
  public void message(ByteBuf borrowed) {
    bytes += borrowed.readableBytes();
    try {
      if (bytes > MAX_BYTES) {
        throw new InvalidProtocolBufferException(
            "an identify answer of over " + MAX_BYTES + " bytes");
      }
      heard.mergeFrom(ByteBufUtil.getBytes(borrowed));
    } catch (InvalidProtocolBufferException e) {
      result.completeExceptionally(e);
      stream.reset();
    }
  }

  @Override
  public void ended(@Nullable Throwable failure) {
    stream.close();
    if (failure != null) {
      result.completeExceptionally(failure);
      return;
    }
    observed.accept(dialable(heard.getObservedAddress()));
    List<Multiaddr> addresses =
        heard.getListenAddressesList().stream()
            .map(IdentifyProtocol::dialable)
            .filter(Objects::nonNull)
            .toList();
    result.complete(
        new PeerInfo(Set.copyOf(heard.getProtocolsList()), addresses, heard.getAgentVersion()));
  }

  /** Null for a transport other than TCP. */
  static @Nullable Multiaddr dialable(ByteString address) {
    try {
      return Multiaddr.fromBytes(address.toByteArray()).withoutPeer();
    } catch (IllegalArgumentException e) {
      return null;
    }
  }
}
