package dev.eddy.p2p.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.wire.proto.RelayProto;
import dev.eddy.testkit.HeliaPeer;
import dev.eddy.testkit.IntegrationTest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Circuit relay v2 and DCUtR, between hosts and against js-libp2p. Loopback has no NAT, so the dial
 * that ends each punch is an ordinary one.
 */
@IntegrationTest
class RelayTest {
  private final SwarmKey key = SwarmKey.generate();
  private final LoopbackHosts rig = new LoopbackHosts(true);
  @TempDir Path folder;

  @AfterEach
  void close() {
    rig.close();
  }

  private HeliaPeer helia() throws IOException {
    key.writeNew(folder.resolve("swarm.key"));
    return HeliaPeer.start(folder.resolve("swarm.key"));
  }

  private void meetThrough(Multiaddr relay) throws Exception {
    Host caller = rig.host(key);
    Host called = rig.host(key);
    rig.call(() -> called.nat().reserve(relay));

    Connection direct = rig.call(() -> caller.nat().punch(relay, called.id()));

    assertThat(direct.peer()).isEqualTo(called.id());
    assertThat(direct.remoteAddress().port()).isNotEqualTo(relay.port());
    assertThat(rig.call(direct::identified).protocols()).contains(RelayServer.HOP);
  }

  @Test
  void twoHostsMeetThroughAThird() throws Exception {
    meetThrough(LoopbackHosts.address(rig.host(key)));
  }

  @Test
  void twoHostsMeetThroughJsLibp2p() throws Exception {
    try (HeliaPeer helia = helia()) {
      meetThrough(Multiaddr.parse(helia.address()));
    }
  }

  @Test
  void jsLibp2pCallsThroughAHostAndIsLedToADirectConnection() throws Exception {
    Multiaddr relay = LoopbackHosts.address(rig.host(key));
    // It takes a name for a public address, and loopback's own for none.
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    Host called =
        rig.keep(
            TcpHost.start(
                rig.loop,
                Identity.generate(),
                key,
                List.of(Multiaddr.parse("/ip4/127.0.0.1/tcp/" + port)),
                List.of(Multiaddr.parse("/dns4/localhost/tcp/" + port))));
    rig.call(() -> called.nat().reserve(relay));
    try (HeliaPeer helia = helia()) {
      helia.call("dial", Map.of("address", relay + "/p2p-circuit/p2p/" + called.id()));

      await()
          .atMost(Duration.ofSeconds(30))
          .until(
              () ->
                  helia
                      .call("direct", Map.of("peerId", called.id().toString()))
                      .path("direct")
                      .asBoolean());
    }
  }

  @Test
  void aCallToAPeerWithNoReservationSaysSo() throws Exception {
    Multiaddr relay = LoopbackHosts.address(rig.host(key));
    Host caller = rig.host(key);

    assertThatThrownBy(
            () -> rig.call(() -> caller.nat().punch(relay, Identity.generate().peerId())))
        .hasMessageContaining("no reservation");
  }

  @Test
  void aCircuitIsCutBeforeItCouldCarryABlock() throws Exception {
    Multiaddr relay = LoopbackHosts.address(rig.host(key));
    Host called = rig.host(key);
    AtomicInteger carried = new AtomicInteger();
    rig.call(() -> called.nat().reserve(relay));
    called.handle(
        RelayServer.STOP,
        stream -> {
          ProtoStreams.send(
              stream,
              RelayProto.Stop.newBuilder()
                  .setType(RelayProto.Stop.Type.STATUS)
                  .setStatus(RelayProto.Status.OK));
          ProtoStreams.read(
              stream,
              4096,
              RelayProto.Endpoint.parser(),
              message -> carried.addAndGet(message.getSerializedSize()),
              () -> {});
        });
    Connection connection = rig.dial(rig.host(key), relay);

    rig.call(
        () -> {
          CompletableFuture<Void> ended = new CompletableFuture<>();
          Stream hop = connection.open(RelayServer.HOP);
          ProtoStreams.send(
              hop,
              RelayProto.Hop.newBuilder()
                  .setType(RelayProto.Hop.Type.CONNECT)
                  .setPeer(
                      RelayProto.Endpoint.newBuilder().setId(ProtoStreams.bytes(called.id()))));
          ProtoStreams.read(
              hop,
              4096,
              RelayProto.Hop.parser(),
              granted -> {
                assertThat(granted.getLimit().getBytes()).isEqualTo(RelayServer.CIRCUIT_BYTES);
                for (int i = 0; i < 256; i++) {
                  ProtoStreams.send(
                      hop,
                      RelayProto.Endpoint.newBuilder().setId(ByteString.copyFrom(new byte[1024])));
                }
              },
              () -> ended.complete(null));
          return ended;
        });

    assertThat(carried.get()).isLessThanOrEqualTo(RelayServer.CIRCUIT_BYTES);
  }
}
