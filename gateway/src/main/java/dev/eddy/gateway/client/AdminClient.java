package dev.eddy.gateway.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.gateway.settings.HostPort;
import dev.eddy.gateway.settings.SettingsException;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One node's admin API. A request that the node finds wrong is a {@link SettingsException}, and any
 * other failure an {@link IOException}; both name the cause and the cure.
 */
public final class AdminClient {
  private static final Duration CONNECTING = Duration.ofSeconds(5);
  private static final Duration ANSWERING = Duration.ofSeconds(30);
  private static final int MOST_BYTES = 16 << 20;

  private final HostPort address;
  private final @Nullable String token;

  /** It follows no redirect and takes no proxy, so the token goes to the node alone. */
  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .connectTimeout(CONNECTING)
          .build();

  /** An answer's body, with its headers. */
  public record Answer(JsonObject body, HttpHeaders headers) {
    /** The header's value as a number, or 0. */
    public long count(String header) {
      return headers.firstValueAsLong(header).orElse(0);
    }
  }

  private record Reply(int status, HttpHeaders headers, @Nullable Object json) {}

  /** A node that listens on every address is asked on loopback. */
  public AdminClient(HostPort address, @Nullable String token) {
    if (address.port() == 0) {
      throw new SettingsException("--admin has port 0: give the port that the node printed");
    }
    this.address =
        switch (address.host()) {
          case "0.0.0.0" -> new HostPort("127.0.0.1", address.port());
          case "::" -> new HostPort("::1", address.port());
          default -> address;
        };
    this.token = token;
  }

  public JsonObject object(String path) throws IOException {
    return body(JsonObject.class, call("GET", path, null));
  }

  public JsonArray list(String path) throws IOException {
    return body(JsonArray.class, call("GET", path, null));
  }

  public Answer send(String method, String path, JsonObject body) throws IOException {
    Reply reply = call(method, path, body);
    return new Answer(body(JsonObject.class, reply), reply.headers);
  }

  private <T> T body(Class<T> type, Reply reply) throws IOException {
    if (reply.status / 100 == 2 && type.isInstance(reply.json)) {
      return type.cast(reply.json);
    }
    if (reply.status == 401) {
      throw new IOException(
          "the node at %s %s: give its token by --admin-token or EDDY_ADMIN_TOKEN"
              .formatted(address, token == null ? "demands a token" : "refused the token"));
    }
    if (reply.json instanceof JsonObject json && json.getValue("error") instanceof String error) {
      if (reply.status == 400) {
        throw new SettingsException(error);
      }
      throw new IOException("the node at " + address + " says: " + error);
    }
    throw new IOException(
        "%s does not answer as an admin port of Eddy (status %d): check --admin"
            .formatted(address, reply.status));
  }

  private Reply call(String method, String path, @Nullable JsonObject body) throws IOException {
    HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://" + host() + path));
    if (token != null) {
      request.header("Authorization", "Bearer " + token);
    }
    if (body != null) {
      request.header("Content-Type", "application/json");
      request.method(method, BodyPublishers.ofString(body.encode()));
    }
    try {
      return http.sendAsync(request.build(), BodyHandlers.ofInputStream())
          .thenApplyAsync(AdminClient::read)
          .get(ANSWERING.toSeconds(), TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      Throwable cause = e.getCause();
      throw new IOException(
          cause instanceof ConnectException || cause instanceof HttpConnectTimeoutException
              ? "no node answers at " + address + ": start one with 'eddy serve', or give --admin"
              : address + " broke off, or does not speak plain HTTP: check --admin",
          e);
    } catch (TimeoutException e) {
      throw new IOException(
          address + " did not answer in " + ANSWERING.toSeconds() + " s: see the node's log", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for " + address);
    }
  }

  /** {@link URI} takes no name with an underscore, as containers have, so it gets the address. */
  private HostPort host() throws IOException {
    try {
      String found = InetAddress.getByName(address.host()).getHostAddress();
      return address.host().contains("_") ? new HostPort(found, address.port()) : address;
    } catch (UnknownHostException e) {
      throw new IOException("there is no host " + address.host() + ": check --admin", e);
    }
  }

  private static Reply read(HttpResponse<InputStream> response) {
    Object json;
    try (InputStream in = response.body()) {
      json = Json.decodeValue(new String(in.readNBytes(MOST_BYTES), UTF_8));
    } catch (DecodeException e) {
      json = null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Reply(response.statusCode(), response.headers(), json);
  }
}
