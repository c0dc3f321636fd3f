package dev.eddy.gateway.admin;

import static dev.eddy.gateway.admin.ApiResponses.reply;

import dev.eddy.gateway.internal.history.HistoryReport;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.internal.tuning.LiveSettings;
import dev.eddy.gateway.settings.Flags;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

/** The routes under {@code /api/}. */
record ApiRoutes(Managed node) {
  void mount(Router router) {
    router.get("/api/status").handler(call -> reply(call, node.report(), StatusJson::status));
    router.get("/api/peers").handler(call -> reply(call, node.report(), StatusJson::peers));
    router.get("/api/sessions").handler(call -> reply(call, node.report(), StatusJson::sessions));
    router.get("/api/viewers").handler(call -> reply(call, node.report(), StatusJson::viewers));
    router.get("/api/site").handler(call -> reply(call, node.site(), StatusJson::site));
    router.get("/api/history").handler(this::history);
    router
        .get("/api/timeline")
        .handler(
            call ->
                reply(
                    call,
                    node.timeline(SpanQuery.parse(call.request()::getParam)),
                    HistoryReport::json));
    router.get("/api/report").handler(this::report);
    router.get("/api/settings").handler(call -> reply(call, node.settings(), SettingsJson::values));
    router
        .get("/api/settings/schema")
        .handler(call -> reply(call, node.settings(), SettingsJson::schema));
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

  private void report(RoutingContext call) {
    SpanQuery query = SpanQuery.parse(call.request()::getParam);
    String price = call.request().getParam("pricePerTb", "0");
    if (!price.matches("\\d{1,9}(\\.\\d{1,9})?")) {
      throw new IllegalArgumentException("give the price of a terabyte as a number, such as 8.5");
    }
    reply(
        call,
        node.timeline(query)
            .thenCombine(
                node.report(),
                (span, status) ->
                    HistoryReport.page(
                        span,
                        (query.site() ? "site " : "a node of site ") + status.place().site(),
                        Double.parseDouble(price))),
        page -> JsonObject.of("text", page.text(), "html", page.html()));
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
