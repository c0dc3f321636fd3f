package dev.eddy.p2p.wire.internal.upnp;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.eddy.testkit.IntegrationTest;
import dev.eddy.testkit.Reply;
import dev.eddy.testkit.TestOrigin;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

@IntegrationTest
class PortMappingTest {
  private static final String DESCRIPTION =
      "<root><service><serviceType>urn:schemas-upnp-org:service:Layer3Forwarding:1</serviceType><controlURL>/other</controlURL></service>"
          + "<service><serviceType>urn:schemas-upnp-org:service:WANIPConnection:2</serviceType><controlURL>%s</controlURL></service></root>";

  @Test
  void aPortIsForwardedAndThenWithdrawn() throws Exception {
    try (TestOrigin router = new TestOrigin();
        DatagramSocket ssdp = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      router.on("/root.xml", Reply.text(DESCRIPTION.formatted("/control")));
      router.on("/control", Reply.text("<NewExternalIPAddress>203.0.113.7</NewExternalIPAddress>"));
      CompletableFuture<InetSocketAddress> outside = new CompletableFuture<>();
      PortMapping mapping =
          PortMapping.keep(
              (InetSocketAddress) ssdp.getLocalSocketAddress(), 4001, outside::complete);
      DatagramPacket search = new DatagramPacket(new byte[512], 512);
      ssdp.receive(search);
      byte[] answer =
          ("HTTP/1.1 200 OK\r\nLocation: " + router.url() + "/root.xml\r\n\r\n").getBytes(US_ASCII);
      ssdp.send(new DatagramPacket(answer, answer.length, search.getSocketAddress()));

      assertThat(outside.get().getAddress().getHostAddress()).isEqualTo("203.0.113.7");
      mapping.close();
      await().atMost(Duration.ofSeconds(30)).until(() -> router.requests("/control").size() == 3);
      assertThat(router.requests("/control"))
          .extracting(request -> request.header("SOAPAction").replaceAll(".*#|\"", ""))
          .containsExactly("GetExternalIPAddress", "AddPortMapping", "DeletePortMapping");
    }
  }

  @Test
  void aRouterCannotSendTheNodeToAnotherHost() {
    assertThat(
            InternetGateway.in(
                DESCRIPTION.formatted("http://127.0.0.2/control"),
                URI.create("http://127.0.0.1/"),
                InetAddress.getLoopbackAddress()))
        .isNull();
  }
}
