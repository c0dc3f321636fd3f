package dev.eddy.gateway.origin;

import io.netty.channel.ConnectTimeoutException;
import io.netty.channel.unix.Errors.NativeIoException;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.proxy.ProxyConnectException;
import io.vertx.core.http.HttpClosedException;
import io.vertx.core.http.StreamResetException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.nio.channels.ClosedChannelException;
import java.security.cert.CertificateException;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLException;

/** Puts an exception in a viewer's words. Libraries' messages may quote a URL, so none is used. */
final class OriginErrors {
  private OriginErrors() {}

  static Origin.Failure describe(Throwable error, String url, boolean proxied) {
    String origin = "the origin " + Routes.site(url);
    String dialled = proxied ? "the proxy to " + origin : origin;
    if (causedBy(error, ConnectTimeoutException.class) || causedBy(error, TimeoutException.class)) {
      return new Origin.Failure(504, dialled + " did not accept a connection in time");
    }
    String cause;
    if (causedBy(error, UnknownHostException.class)) {
      cause = "the name of " + dialled + " does not resolve";
    } else if (causedBy(error, ProxyConnectException.class)) {
      cause = dialled + " refused to pass the connection on";
    } else if (causedBy(error, ConnectException.class)) {
      cause = dialled + " refused the connection; is it running?";
    } else if (causedBy(error, CertificateException.class)) {
      cause = "the certificate of " + origin + " is not trusted for its name; see --origin-ca";
    } else if (causedBy(error, SSLException.class)) {
      cause = "TLS with " + origin + " failed; does it speak HTTPS on that port?";
    } else if (causedBy(error, TooLongFrameException.class)) {
      cause = origin + " sent a response head that is too long";
    } else if (isDrop(error)) {
      cause = origin + " dropped the connection";
    } else {
      cause = origin + " failed: " + error.getClass().getSimpleName();
    }
    return new Origin.Failure(502, cause);
  }

  static Origin.Failure invalidStatus(String url) {
    return new Origin.Failure(502, "the origin " + Routes.site(url) + " sent no valid status");
  }

  /** Whether the other side ended the connection or the stream. */
  static boolean isDrop(Throwable error) {
    return error instanceof HttpClosedException
        || error instanceof StreamResetException
        || error instanceof ClosedChannelException
        || isSocketError(error);
  }

  /** By its class, since each system has its own words for a reset or a broken pipe. */
  private static boolean isSocketError(Throwable error) {
    return error instanceof NativeIoException
        || error.getClass() == SocketException.class
        || error.getClass() == IOException.class;
  }

  private static boolean causedBy(Throwable error, Class<?> kind) {
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      if (kind.isInstance(cause)) {
        return true;
      }
    }
    return false;
  }
}
