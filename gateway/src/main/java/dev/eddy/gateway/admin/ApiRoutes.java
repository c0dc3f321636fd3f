package dev.eddy.gateway.admin;

import static dev.eddy.gateway.admin.ApiResponses.reply;

import dev.eddy.gateway.admin.internal.Overseen;
import dev.eddy.gateway.internal.tuning.LiveSettings;
import dev.eddy.gateway.settings.Flags;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The routes under {@code /api/}. */
record ApiRoutes(Managed node) {
  void mount(Router router) {
    router.get("/api/status").handler(call -> reply(call, node.report(), StatusJson::status));
    router.get("/api/peers").handler(this::peers);
    router.get("/api/sessions").handler(call -> reply(call, node.report(), StatusJson::sessions));
    router.get("/api/viewers").handler(call -> reply(call, node.report(), StatusJson::viewers));
    router.get("/api/site").handler(call -> reply(call, node.site(), StatusJson::site));
    router.get("/api/history").handler(this::history);

    router.get("/api/settings").handler(call -> reply(call, node.settings(), SettingsJson::values));
    router
        .get("/api/settings/schema")
        .handler(
            call ->
                reply(
                    call,
                    node.settings()
                        .thenCombine(ask(Overseen::siteSettings, Map.of()), SettingsJson::schema),
                    schema -> schema));
    router
        .patch("/api/settings")
        .handler(call -> tune(call, SettingsJson.changes(ApiResponses.body(call))));
    router.delete("/api/settings").handler(this::reset);
    router.post("/api/purge").handler(this::purge);
    router.post("/api/orders").handler(this::pass);
    router.get("/api/pins").handler(call -> reply(call, node.pins(), PinsJson::list));
    router
        .post("/api/pins")
        .handler(
            call -> reply(call, node.pin(PinsJson.pin(ApiResponses.body(call))), PinsJson::status));
    router.delete("/api/pins").handler(this::unpin);
    if (node instanceof Overseen member) {
      new FleetRoutes(member).mount(router);
    }
  }

  /** A program's own {@link Managed} knows nothing of a fleet. */
  private <T> CompletableFuture<T> ask(
      Function<Overseen, CompletableFuture<T>> question, T otherwise) {
    return node instanceof Overseen member
        ? question.apply(member)
        : CompletableFuture.completedFuture(otherwise);
  }

  private void peers(RoutingContext call) {
    boolean away = "true".equals(call.request().getParam("away"));
    reply(
        call,
        node.report().thenCombine(ask(Overseen::roster, List.of()), Map::entry),
        both -> StatusJson.peers(both.getKey(), both.getValue(), away));
  }

  private void unpin(RoutingContext call) {
    String url = call.request().getParam("url");
    reply(
        call,
        node.unpin(url != null ? url : PinsJson.url(ApiResponses.body(call))),
        PinsJson::status);
  }

  private void history(RoutingContext call) {
    String since = call.request().getParam("since", "0");
    if (!since.matches("\\d{1,18}")) {
      throw new IllegalArgumentException("give since in milliseconds since 1970");
    }
    reply(call, node.history(Long.parseLong(since)), StatusJson::history);
  }

  private void reset(RoutingContext call) {
    Map<String, String> resets = new HashMap<>();
    call.queryParam("name")
        .forEach(name -> resets.put(Flags.named(name).name(), LiveSettings.RESET));
    if (resets.isEmpty()) {
      throw new IllegalArgumentException("give name=SETTING for each setting to reset");
    }
    tune(call, resets);
  }

  private void tune(RoutingContext call, Map<String, String> values) {
    String scope = call.request().getParam("scope", "node");
    if (!scope.equals("node") && !scope.equals("site")) {
      throw new IllegalArgumentException("give scope=node or scope=site");
    }
    reply(
        call,
        node.tune(values, scope.equals("site")),
        tuned -> {
          call.response().putHeader("Eddy-Members", Integer.toString(tuned.members()));
          return SettingsJson.values(tuned.settings());
        });
  }

  private void pass(RoutingContext call) {
    byte[] order =
        Base64.getDecoder()
            .decode(ApiResponses.text(ApiResponses.body(call), "order", "CkQIARIk..."));
    reply(
        call,
        node.pass(order),
        done -> JsonObject.of("removed", done.removed(), "members", done.members()));
  }

  private void purge(RoutingContext call) {
    reply(
        call,
        node.purge(ApiResponses.text(ApiResponses.body(call), "prefix", "/vod/film/")),
        done ->
            JsonObject.of(
                "prefix", done.prefix(), "removed", done.removed(), "members", done.members()));
  }
}
