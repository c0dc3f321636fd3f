package dev.eddy.gateway.admin;

import io.vertx.core.buffer.Buffer;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Optional;

/** Serves the dashboard's files from the jar. They hold no data, and so need no token. */
final class DashboardRoutes {
  /** The players give their video and their workers to the browser as {@code blob:} URLs. */
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
          + " connect-src 'self'; media-src blob:; worker-src blob:; base-uri 'none';"
          + " form-action 'none'; frame-ancestors 'none'";

  private static final String WEBJARS = "/META-INF/resources/webjars/";
  private static final Map<String, String> LIBRARIES =
      Map.of(
          "hls.js",
          WEBJARS + "hls.js/1.4.12/dist/hls.min.js",
          "videojs.js",
          WEBJARS + "video.js/7.21.7/dist/alt/video.novtt.min.js",
          "uplot.js",
          WEBJARS + "uplot/1.6.30/dist/uPlot.iife.min.js",
          "uplot.css",
          WEBJARS + "uplot/1.6.30/dist/uPlot.min.css");
  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html", "js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

  private DashboardRoutes() {}

  static void mount(Router router) {
    router.get("/").handler(call -> send(call, "index.html"));
    router
        .getWithRegex("/assets/(?<name>[a-z-]+\\.(?:js|css|svg))")
        .handler(call -> send(call, call.pathParam("name")));
  }

  private static void send(RoutingContext call, String name) {
    String type = TYPES.get(name.substring(name.lastIndexOf('.') + 1));
    call.vertx()
        .executeBlocking(() -> read(name), false)
        .onFailure(call::fail)
        .onSuccess(
            file ->
                file.ifPresentOrElse(
                    body ->
                        call.response()
                            .putHeader("Content-Type", type + "; charset=utf-8")
                            .putHeader("Content-Security-Policy", POLICY)
                            .putHeader("X-Content-Type-Options", "nosniff")
                            .putHeader("Referrer-Policy", "no-referrer")
                            .putHeader("Cache-Control", "no-cache")
                            .end(body),
                    call::next));
  }

  private static Optional<Buffer> read(String name) throws IOException {
    String resource = LIBRARIES.getOrDefault(name, "dashboard/" + name);
    try (InputStream in = DashboardRoutes.class.getResourceAsStream(resource)) {
      return in == null ? Optional.empty() : Optional.of(Buffer.buffer(in.readAllBytes()));
    }
  }
}
