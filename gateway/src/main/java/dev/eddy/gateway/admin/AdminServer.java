package dev.eddy.gateway.admin;

import static dev.eddy.gateway.admin.ApiResponses.TEXT;

import dev.eddy.cache.Headers;
import dev.eddy.gateway.settings.HostPort;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The admin port: which routes there are, and who may use each. */
public final class AdminServer {
  private static final String PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";
  private static final String PLAY = "/play";

  private AdminServer() {}

  /** The player answers a request as the player port would answer that path. */
  public static Future<HttpServer> start(
      Vertx vertx,
      HostPort address,
      Optional<String> token,
      Managed node,
      Metrics metrics,
      BiConsumer<HttpServerRequest, String> player) {
    AdminAccess admission = new AdminAccess(token);
    Router router = Router.router(vertx);
    router.route().failureHandler(ApiResponses::explain);
    router.errorHandler(404, call -> ApiResponses.refuse(call, 404, "there is no such route"));
    router.errorHandler(
        405, call -> ApiResponses.refuse(call, 405, "that route takes another method"));

    router.get("/healthz").handler(call -> ApiResponses.send(call, 200, TEXT, "ok\n"));
    router
        .get("/readyz")
        .handler(
            call -> {
              boolean ready = node.isReady();
              ApiResponses.send(call, ready ? 200 : 503, TEXT, ready ? "ready\n" : "not ready\n");
            });
    router
        .get("/metrics")
        .handler(call -> admit(call, admission::toMetrics))
        .handler(call -> ApiResponses.reply(call, node.report(), PROMETHEUS, metrics::scrape));
    router
        .route(PLAY + "/*")
        .handler(call -> admit(call, admission::toPlayer))
        .handler(call -> play(call, player));
    router.route("/api/*").handler(call -> admit(call, admission::toApi));
    router
        .route("/api/*")
        .handler(BodyHandler.create(false).setBodyLimit(ApiResponses.MAX_BODY_BYTES));
    router
        .post("/api/pass")
        .handler(
            call -> {
              call.response()
                  .putHeader(
                      "Set-Cookie", admission.passFor(Headers.copyOf(call.request().headers())));
              ApiResponses.send(call, 200, ApiResponses.JSON, "{}");
            });
    new ApiRoutes(node).mount(router);
    DashboardRoutes.mount(router);

    HttpServerOptions options =
        new HttpServerOptions().setIdleTimeout(75).setHttp2ClearTextEnabled(false);
    return vertx
        .createHttpServer(options)
        .requestHandler(router)
        .listen(address.port(), address.host());
  }

  private static void admit(
      RoutingContext call, Function<Headers, AdminAccess.@Nullable Refusal> rule) {
    AdminAccess.Refusal refusal = rule.apply(Headers.copyOf(call.request().headers()));
    if (refusal == null) {
      call.next();
      return;
    }
    if (refusal.status() == 401) {
      call.response().putHeader("WWW-Authenticate", "Bearer");
    }
    ApiResponses.refuse(call, refusal.status(), refusal.cause());
  }

  /** The origin gets none of this port's credentials, and its pages get none of its rights. */
  private static void play(RoutingContext call, BiConsumer<HttpServerRequest, String> player) {
    HttpServerRequest request = call.request();
    if (!request.uri().startsWith(PLAY + "/")) {
      call.next();
      return;
    }
    request.headers().remove("Authorization").remove("Cookie").remove("Origin");
    call.addHeadersEndHandler(
        unused ->
            call.response()
                .headers()
                .remove("Set-Cookie")
                .set("Cache-Control", "no-store")
                .set("X-Content-Type-Options", "nosniff")
                .set("Content-Security-Policy", "sandbox; default-src 'none'"));
    player.accept(request, request.uri().substring(PLAY.length()));
  }
}
