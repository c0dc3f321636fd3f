package dev.eddy.p2p.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.eddy.p2p.Identity;
import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.testkit.IntegrationTest;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.ssl.SslProvider;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@IntegrationTest
class TcpHostTest {
  private static final String ECHO = "/test/echo";
  private final SwarmKey key = SwarmKey.generate();
  private final LoopbackHosts rig = new LoopbackHosts(false);

  @AfterEach
  void close() {
    rig.close();
  }

  @ParameterizedTest
  @CsvSource({
    "OPENSSL,OPENSSL,/eddy/yamux/1.0.0",
    "JDK,JDK,/eddy/yamux/1.0.0",
    "OPENSSL,JDK,/yamux/1.0.0",
    "JDK,OPENSSL,libp2p"
  })
  void messagesCrossUnchanged(SslProvider dialling, SslProvider listening, String alpn)
      throws Exception {
    Host from = rig.host(key, HostLimits.DEFAULT, dialling, List.of(alpn));
    Host to = echoing(rig.host(key, HostLimits.DEFAULT, listening, Tls.ALPN));
    Connection connection = rig.dial(from, LoopbackHosts.address(to));
    byte[] large = new byte[700_000];
    new Random(1).nextBytes(large);
    List<byte[]> sent = List.of(new byte[] {1}, new byte[0], large);

    assertThat(exchange(connection, ECHO, sent)).containsExactlyElementsOf(sent);
    assertThat(connection.peer()).isEqualTo(to.id());
    assertThat(rig.call(connection::ping)).isPositive();
    assertThat(rig.call(connection::identified))
        .isEqualTo(
            new PeerInfo(
                Set.of(
                    ECHO,
                    Ping.PROTOCOL,
                    IdentifyProtocol.PROTOCOL,
                    "/eddy/keys/1.0.0",
                    "/libp2p/circuit/relay/0.2.0/hop",
                    "/libp2p/circuit/relay/0.2.0/stop"),
                to.addresses(),
                "eddy"));
  }

  @Test
  void aRefusalOrALongMessageCostsOnlyItsStream() throws Exception {
    Connection connection = rig.dial(rig.host(key), LoopbackHosts.address(echoing(rig.host(key))));
    assertThatThrownBy(() -> exchange(connection, "/unknown", List.of()))
        .hasMessageContaining("no agreement on /unknown");
    assertThatThrownBy(() -> exchange(connection, ECHO, List.of(new byte[(1 << 20) + 1])))
        .hasMessageContaining("the peer reset the stream");
    assertThat(exchange(connection, ECHO, List.of(new byte[3]))).hasSize(1);
  }

  @Test
  void aMessageSentJustBeforeClosingArrives() throws Exception {
    Host to = rig.host(key);
    MessageCollector heard = new MessageCollector();
    to.handle("/bye", stream -> stream.read(9, heard));
    Connection connection = rig.dial(rig.host(key), LoopbackHosts.address(to));
    rig.call(connection::ping);
    rig.loop.execute(
        () -> {
          Stream stream = connection.open("/bye");
          stream.send(Unpooled.wrappedBuffer(new byte[] {7}));
          stream.close();
          connection.close();
        });
    assertThat(LoopbackHosts.get(heard.all)).containsExactly(new byte[] {7});
  }

  @Test
  void aWrongKeyIsNamed() throws Exception {
    assertThatThrownBy(
            () -> rig.dial(rig.host(SwarmKey.generate()), LoopbackHosts.address(rig.host(key))))
        .cause()
        .isInstanceOf(WrongSwarmKeyException.class)
        .hasMessageContaining("has a different swarm key");
  }

  @Test
  void anotherPeerThanTheOneNamedIsRefused() throws Exception {
    Host from = rig.host(key);
    Host to = rig.host(key);
    PeerId other = Identity.generate().peerId();
    assertThatThrownBy(() -> rig.dial(from, LoopbackHosts.address(to).withPeer(other)))
        .hasMessageContaining("it is " + to.id() + ", not " + other);
    assertThatThrownBy(() -> rig.dial(from, LoopbackHosts.address(from)))
        .hasMessageContaining("this node itself");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPortInUseIsNamedAndIsFreeAfterClosing(boolean epoll) throws Exception {
    try (LoopbackHosts own = new LoopbackHosts(epoll)) {
      Host first = own.host(key);
      Callable<Host> second =
          () ->
              own.keep(
                  TcpHost.start(own.loop, Identity.generate(), key, first.addresses(), List.of()));
      assertThatThrownBy(second::call)
          .cause()
          .hasMessage("cannot listen on " + first.addresses().get(0) + ": the port is in use");
      LoopbackHosts.get(first.close());
      assertThat(second.call().addresses()).isEqualTo(first.addresses());
    }
  }

  @Test
  void aNameIsResolved() throws Exception {
    Host to = rig.host(key);
    Multiaddr name = Multiaddr.parse("/dns4/localhost/tcp/" + LoopbackHosts.address(to).port());
    assertThat(rig.dial(rig.host(key), name).peer()).isEqualTo(to.id());
  }

  @Test
  void anAnnounceListIsAllThatPeersAreTold() throws Exception {
    List<Multiaddr> announce = List.of(Multiaddr.parse("/dns4/localhost/tcp/4001"));
    Host from =
        rig.keep(
            TcpHost.start(
                rig.loop, Identity.generate(), key, List.of(LoopbackHosts.ANY_PORT), announce));
    Host to = rig.host(key);
    CompletableFuture<Connection> inbound = new CompletableFuture<>();
    to.watch(inbound::complete);
    rig.dial(from, LoopbackHosts.address(to));
    assertThat(rig.call(LoopbackHosts.get(inbound)::identified).addresses()).isEqualTo(announce);
  }

  @Test
  void aWildcardStandsForTheAddressesThatPeersCanUse() throws Exception {
    List<InetAddress> machine = new ArrayList<>();
    for (String ip : List.of("127.0.0.1", "192.0.2.7", "fe80::1", "2001:db8::7")) {
      machine.add(InetAddress.getByName(ip));
    }
    InetAddress any4 = InetAddress.getByAddress(new byte[4]);
    assertThat(Addresses.reachable(any4, 1, machine))
        .map(Multiaddr::host)
        .containsExactly("192.0.2.7");
    assertThat(Addresses.reachable(InetAddress.getByAddress(new byte[16]), 1, machine))
        .map(Multiaddr::host)
        .containsExactly("192.0.2.7", "2001:db8::7");
    assertThat(Addresses.reachable(any4, 1, machine.subList(0, 1)))
        .map(Multiaddr::host)
        .containsExactly("127.0.0.1");
  }

  @Test
  void aPeerThatFallsSilentIsDropped() throws Exception {
    HostLimits limits = new HostLimits(9, 9, Duration.ofSeconds(30), Duration.ofMillis(400));
    CompletableFuture<Void> thaw = new CompletableFuture<>();
    try (LoopbackHosts frozen = new LoopbackHosts(false)) {
      Connection connection =
          rig.dial(
              rig.host(key, limits, SslProvider.OPENSSL, Tls.ALPN),
              LoopbackHosts.address(frozen.host(key)));
      frozen.loop.execute(thaw::join);
      try {
        assertThat(connection.closed()).succeedsWithin(Duration.ofSeconds(10));
      } finally {
        thaw.complete(null);
      }
    }
  }

  @Test
  void aHandshakeHasADeadline() throws Exception {
    Host from =
        rig.host(
            key,
            new HostLimits(9, 9, Duration.ofMillis(200), Duration.ofSeconds(20)),
            SslProvider.OPENSSL,
            Tls.ALPN);
    try (ServerSocket mute = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(
              () -> rig.dial(from, Multiaddr.of((InetSocketAddress) mute.getLocalSocketAddress())))
          .hasMessageEndingWith("did not finish the handshake in 200 ms");
    }
  }

  @Test
  void inboundConnectionsAreLimited() throws Exception {
    Host to =
        rig.host(
            key,
            new HostLimits(1, 1, Duration.ofSeconds(30), Duration.ofSeconds(20)),
            SslProvider.OPENSSL,
            Tls.ALPN);
    Host from = rig.host(key);
    Connection first = rig.dial(from, LoopbackHosts.address(to));
    assertThatThrownBy(() -> rig.dial(from, LoopbackHosts.address(to)))
        .hasMessageEndingWith("the connection during the handshake");
    rig.loop.execute(first::close);
    await()
        .ignoreExceptions()
        .until(() -> rig.dial(from, LoopbackHosts.address(to)).peer().equals(to.id()));
  }

  @Test
  void onePeersConnectionsAreLimited() throws Exception {
    Host to = rig.host(key);
    AtomicInteger admitted = new AtomicInteger();
    to.watch(connection -> admitted.incrementAndGet());
    Host from = rig.host(key);
    for (int i = 0; i < TcpHost.MAX_CONNECTIONS_PER_PEER; i++) {
      rig.dial(from, LoopbackHosts.address(to));
    }
    rig.call(
        () ->
            from.dial(LoopbackHosts.address(to))
                .thenCompose(Connection::closed)
                .handle((done, failure) -> true));
    rig.dial(rig.host(key), LoopbackHosts.address(to));
    await().until(() -> admitted.get() == TcpHost.MAX_CONNECTIONS_PER_PEER + 1);
  }

  private List<byte[]> exchange(Connection connection, String protocol, List<byte[]> messages)
      throws Exception {
    return rig.call(
        () -> {
          MessageCollector heard = new MessageCollector();
          Stream stream = connection.open(protocol);
          stream.read(4 << 20, heard);
          messages.forEach(message -> stream.send(Unpooled.wrappedBuffer(message)));
          stream.close();
          return heard.all;
        });
  }

  private static Host echoing(Host host) {
    host.handle(
        ECHO,
        stream ->
            stream.read(
                1 << 20,
                new Stream.Listener() {
                  @Override
                  public void message(ByteBuf borrowed) {
                    stream.send(borrowed.retain());
                  }

                  @Override
                  public void ended(Throwable failure) {
                    stream.close();
                  }
                }));
    return host;
  }
}
