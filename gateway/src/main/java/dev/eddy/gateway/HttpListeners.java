package dev.eddy.gateway;

import dev.eddy.gateway.admin.AdminServer;
import dev.eddy.gateway.admin.Managed;
import dev.eddy.gateway.admin.Metrics;
import dev.eddy.gateway.internal.browser.ice.StunServer;
import dev.eddy.gateway.player.AccessLog;
import dev.eddy.gateway.player.Certificate;
import dev.eddy.gateway.player.PlayerHandler;
import dev.eddy.gateway.player.PlayerServer;
import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.HostPort;
import dev.eddy.gateway.settings.Setting;
import dev.eddy.gateway.settings.Settings;
import io.vertx.core.Future;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** Opens a node's ports for HTTP and STUN, and gives their addresses. Calls block. */
record HttpListeners(Settings settings, EventLoops threads, CloseStack parts) {
  /** How long responses may take to finish when the node stops. */
  private static final Duration GRACE = Duration.ofSeconds(5);

  @Nullable AccessLog openAccessLog() throws StartException {
    Path file = settings.get(Flags.ACCESS_LOG).orElse(null);
    try {
      return file == null ? null : parts.own(new AccessLog(file));
    } catch (IOException e) {
      throw new StartException("--access-log: cannot write " + file + "; check its folder", e);
    }
  }

  String serveAdmin(Managed node, Metrics metrics, PlayerHandler player) throws StartException {
    HostPort address = settings.get(Flags.ADMIN);
    var server =
        AdminServer.start(
            threads.vertx(),
            address,
            settings.get(Flags.ADMIN_TOKEN),
            node,
            metrics,
            player::handle);
    return "http://"
        + new HostPort(address.host(), bound(server, Flags.ADMIN, address).actualPort());
  }

  String servePlayers(PlayerHandler handler) throws StartException, IOException {
    HostPort address = settings.get(Flags.LISTEN);
    Certificate certificate =
        settings
            .get(Flags.TLS_CERT)
            .map(
                chain ->
                    new Certificate(
                        threads.vertx(), chain, settings.get(Flags.TLS_KEY).orElseThrow()))
            .orElse(null);
    var pair = certificate == null ? null : certificate.readIfChanged();
    PlayerServer server =
        bound(
            PlayerServer.start(threads.players(), settings, pair, handler), Flags.LISTEN, address);
    parts.add(() -> EventLoops.await(server.shutdown(GRACE)));
    if (certificate != null) {
      certificate.watch(server);
    }
    return (pair == null || settings.get(Flags.PROXY) ? "http://" : "https://")
        + new HostPort(address.host(), server.port());
  }

  /** Null without {@code --stun-listen}. */
  @Nullable InetSocketAddress serveStun() throws StartException {
    HostPort address = settings.get(Flags.STUN_LISTEN).orElse(null);
    try {
      return address == null
          ? null
          : parts
              .own(new StunServer(new InetSocketAddress(address.host(), address.port())))
              .address();
    } catch (IOException e) {
      throw unbound(Flags.STUN_LISTEN, Objects.requireNonNull(address), e, e);
    }
  }

  private static <T> T bound(Future<T> server, Setting<?> flag, HostPort address)
      throws StartException {
    try {
      return EventLoops.await(server);
    } catch (ExecutionException e) {
      throw unbound(flag, address, e.getCause(), e);
    }
  }

  private static StartException unbound(
      Setting<?> flag, HostPort address, @Nullable Throwable refusal, Exception e) {
    String cause = String.valueOf(refusal);
    String why =
        cause.contains("in use")
            ? "the port is in use"
            : cause.contains("denied")
                ? "this user may not use that port"
                : "it is no address of this machine";
    return new StartException(
        "cannot listen on " + address + ": " + why + "; give another " + flag.flag(), e);
  }
}
