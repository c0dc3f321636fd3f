package dev.eddy.gateway.admin;

import dev.eddy.gateway.settings.HostPort;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Optional;
import java.util.function.Function;

/** The admin port's routes. */
public final class AdminServer {
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final String JSON = "application/json";
  private static final String PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";

  private AdminServer() {}

  /** With a token, {@code /api/} demands it. */
  public static Future<HttpServer> start(
      Vertx vertx, HostPort address, Optional<String> token, Managed node, Metrics metrics) {
    Router router = Router.router(vertx);
    router.get("/healthz").handler(call -> send(call, 200, TEXT, "ok\n"));
    router
        .get("/readyz")
        .handler(
            call -> {
              boolean ready = node.isReady();
              send(call, ready ? 200 : 503, TEXT, ready ? "ready\n" : "not ready\n");
            });
    router.get("/metrics").handler(call -> report(call, node, PROMETHEUS, metrics::scrape));
    token.ifPresent(secret -> router.route("/api/*").handler(call -> demand(call, secret)));
    router.get("/api/status").handler(call -> report(call, node, JSON, StatusJson::status));
    router.get("/api/peers").handler(call -> report(call, node, JSON, StatusJson::peers));
    router.get("/api/sessions").handler(call -> report(call, node, JSON, StatusJson::sessions));
    HttpServerOptions options =
        new HttpServerOptions().setIdleTimeout(75).setHttp2ClearTextEnabled(false);
    return vertx
        .createHttpServer(options)
        .requestHandler(router)
        .listen(address.port(), address.host());
  }

  private static void demand(RoutingContext call, String token) {
    String given = String.valueOf(call.request().getHeader("Authorization"));
    if (MessageDigest.isEqual(
        given.getBytes(StandardCharsets.UTF_8),
        ("Bearer " + token).getBytes(StandardCharsets.UTF_8))) {
      call.next();
    } else {
      call.response().putHeader("WWW-Authenticate", "Bearer");
      send(
          call,
          401,
          JSON,
          JsonObject.of("error", "send the --admin-token as a Bearer token").encode());
    }
  }

  private static void report(
      RoutingContext call, Managed node, String type, Function<NodeStatus, Object> form) {
    Future.fromCompletionStage(node.report(), call.vertx().getOrCreateContext())
        .onSuccess(status -> send(call, 200, type, form.apply(status).toString()))
        .onFailure(call::fail);
  }

  private static void send(RoutingContext call, int status, String type, String body) {
    call.response()
        .setStatusCode(status)
        .putHeader("Content-Type", type)
        .putHeader("Cache-Control", "no-store")
        .end(body);
  }
}
