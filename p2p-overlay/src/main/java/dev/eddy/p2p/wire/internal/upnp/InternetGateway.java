package dev.eddy.p2p.wire.internal.upnp;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A router that forwards ports on request (UPnP Device Architecture 1.1; WANIPConnection). Anything
 * on the network may pose as one, so only the host that answered is asked. Calls block.
 *
 * @param self this machine's address on the router's network
 */
record InternetGateway(URI control, String service, InetAddress self) {
  static final InetSocketAddress SSDP = new InetSocketAddress("239.255.255.250", 1900);

  private static final int PATIENCE_MILLIS = 2000;
  private static final int MAX_BYTES = 64 * 1024;
  private static final Pattern LOCATION = Pattern.compile("(?im)^location: *(http://\\S+)");
  private static final Pattern SERVICE = Pattern.compile("(?s)<service>.*?</service>");
  private static final Pattern WAN =
      Pattern.compile("urn:schemas-upnp-org:service:WAN(IP|PPP)Connection:\\d");

  /** Null if none answers a search that is sent there. */
  static @Nullable InternetGateway find(InetSocketAddress where) throws IOException {
    byte[] search =
        """
        M-SEARCH * HTTP/1.1
        HOST: 239.255.255.250:1900
        MAN: "ssdp:discover"
        MX: 1
        ST: urn:schemas-upnp-org:device:InternetGatewayDevice:1

        """
            .replace("\n", "\r\n")
            .getBytes(US_ASCII);
    try (DatagramSocket socket =
        new DatagramSocket(0, where.getAddress().isLoopbackAddress() ? where.getAddress() : null)) {
      socket.setSoTimeout(PATIENCE_MILLIS);
      socket.send(new DatagramPacket(search, search.length, where));
      DatagramPacket answer = new DatagramPacket(new byte[2048], 2048);
      socket.receive(answer);
      socket.connect(answer.getSocketAddress());
      Matcher location =
          LOCATION.matcher(new String(answer.getData(), 0, answer.getLength(), US_ASCII));
      String router = answer.getAddress().getHostAddress();
      URI described = location.find() ? URI.create(location.group(1)) : null;
      return described == null || !router.equals(described.getHost())
          ? null
          : in(exchange(described, null, ""), described, socket.getLocalAddress());
    } catch (SocketTimeoutException | IllegalArgumentException none) {
      return null;
    }
  }

  static @Nullable InternetGateway in(String description, URI at, InetAddress self) {
    for (Matcher services = SERVICE.matcher(description); services.find(); ) {
      String type = field(services.group(), "serviceType");
      if (WAN.matcher(type).matches()) {
        URI control = at.resolve(field(services.group(), "controlURL"));
        return at.getHost().equals(control.getHost()) && "http".equals(control.getScheme())
            ? new InternetGateway(control, type, self)
            : null;
      }
    }
    return null;
  }

  private static String field(String xml, String name) {
    Matcher value = Pattern.compile("<" + name + "(?: [^>]*)?>([^<]*)<").matcher(xml);
    return value.find() ? value.group(1).strip() : "";
  }

  /** Null if it has none yet. */
  @Nullable InetAddress outsideAddress() throws IOException {
    return NetUtil.createInetAddressFromIpAddressString(
        field(call("GetExternalIPAddress", ""), "NewExternalIPAddress"));
  }

  void forward(int outside, int inside, Duration lease) throws IOException {
    call(
        "AddPortMapping",
        port(outside)
            + "<NewInternalPort>"
            + inside
            + "</NewInternalPort><NewInternalClient>"
            + self.getHostAddress()
            + "</NewInternalClient><NewEnabled>1</NewEnabled><NewPortMappingDescription>Eddy</NewPortMappingDescription><NewLeaseDuration>"
            + lease.toSeconds()
            + "</NewLeaseDuration>");
  }

  void withdraw(int outside) throws IOException {
    call("DeletePortMapping", port(outside));
  }

  private static String port(int outside) {
    return "<NewRemoteHost></NewRemoteHost><NewExternalPort>"
        + outside
        + "</NewExternalPort><NewProtocol>TCP</NewProtocol>";
  }

  private String call(String action, String arguments) throws IOException {
    return exchange(
        control,
        service + "#" + action,
        "<?xml version=\"1.0\"?><s:Envelope xmlns:s=\"http://schemas.xmlsoap.org/soap/envelope/\""
            + " s:encodingStyle=\"http://schemas.xmlsoap.org/soap/encoding/\"><s:Body>"
            + "<u:%s xmlns:u=\"%s\">%s</u:%1$s></s:Body></s:Envelope>"
                .formatted(action, service, arguments));
  }

  private static String exchange(URI to, @Nullable String action, String body) throws IOException {
    HttpURLConnection http = (HttpURLConnection) to.toURL().openConnection(Proxy.NO_PROXY);
    try {
      http.setConnectTimeout(PATIENCE_MILLIS);
      http.setReadTimeout(PATIENCE_MILLIS);
      http.setInstanceFollowRedirects(false);
      if (action != null) {
        http.setRequestProperty("Content-Type", "text/xml; charset=utf-8");
        http.setRequestProperty("SOAPAction", '"' + action + '"');
        http.setDoOutput(true);
        http.getOutputStream().write(body.getBytes(UTF_8));
      }
      return new String(http.getInputStream().readNBytes(MAX_BYTES), UTF_8);
    } finally {
      http.disconnect();
    }
  }
}
