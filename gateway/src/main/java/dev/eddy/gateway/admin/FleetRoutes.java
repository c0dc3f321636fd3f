package dev.eddy.gateway.admin;

import static dev.eddy.gateway.admin.ApiResponses.reply;

import dev.eddy.gateway.admin.internal.Overseen;
import dev.eddy.gateway.internal.figures.ReasonWords;
import dev.eddy.gateway.internal.history.Chapter;
import dev.eddy.gateway.internal.history.HistoryJson;
import dev.eddy.gateway.internal.history.HistoryReport;
import dev.eddy.gateway.internal.history.SpanQuery;
import dev.eddy.gateway.internal.rehearsal.RehearsalRequest;
import dev.eddy.gateway.report.Page;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.DateTimeException;
import java.time.ZoneId;

/**
 * The routes under {@code /api/} that reach beyond one node's present state: sites, history and
 * rehearsals.
 */
record FleetRoutes(Overseen node) {
  void mount(Router router) {
    router.get("/api/sites").handler(call -> reply(call, node.sites(), sites -> sites));
    router.get("/api/timeline").handler(this::timeline);
    router.get("/api/report").handler(this::report);
    router
        .get("/api/reasons")
        .handler(
            call -> ApiResponses.send(call, 200, ApiResponses.JSON, ReasonWords.json().encode()));
    router.delete("/api/advice").handler(this::dismiss);
    router.get("/api/rehearsals").handler(call -> reply(call, node.rehearsals(), all -> all));
    router
        .post("/api/rehearsals")
        .handler(
            call ->
                reply(
                    call,
                    node.rehearse(RehearsalRequest.of(ApiResponses.body(call))),
                    order -> order));
    router
        .delete("/api/rehearsals")
        .handler(
            call ->
                reply(call, node.cancelRehearsal(call.request().getParam("id")), order -> order));
    router.get("/api/rehearsal").handler(this::rehearsal);
  }

  private void timeline(RoutingContext call) {
    SpanQuery query = SpanQuery.parse(call.request()::getParam);
    reply(
        call,
        node.chapters(query),
        chapters ->
            HistoryJson.of(
                query.scope() != SpanQuery.Scope.SITES
                    ? chapters.get(0)
                    : new Chapter(
                        "",
                        HistoryReport.sum(chapters),
                        chapters.stream().flatMap(site -> site.absent().stream()).toList())));
  }

  private void report(RoutingContext call) {
    SpanQuery query = SpanQuery.parse(call.request()::getParam);
    String price = call.request().getParam("pricePerTb", "0");
    String currency = call.request().getParam("currency", "").strip();
    if (!price.matches("\\d{1,9}(\\.\\d{1,9})?")) {
      throw new IllegalArgumentException("give the price of a terabyte as a number, such as 8.5");
    }
    if (currency.length() > 12) {
      throw new IllegalArgumentException("give a currency of up to 12 characters, such as EUR");
    }
    HistoryReport.Style style =
        new HistoryReport.Style(zone(call), Double.parseDouble(price), currency);
    reply(
        call,
        node.chapters(query)
            .thenCombine(
                node.roster(),
                (chapters, roster) ->
                    switch (query.scope()) {
                      case NODE ->
                          HistoryReport.of(
                              "node " + chapters.get(0).name() + " of site " + roster.get(0).site(),
                              chapters.get(0),
                              style);
                      case SITE ->
                          HistoryReport.of(
                              "site " + chapters.get(0).name(), chapters.get(0), style);
                      case SITES -> HistoryReport.ofSites(chapters, style);
                    }),
        FleetRoutes::json);
  }

  private void rehearsal(RoutingContext call) {
    ZoneId zone = zone(call);
    reply(
        call,
        node.rehearsal(call.request().getParam("id")),
        report -> report.json().mergeIn(json(report.page(zone))));
  }

  private void dismiss(RoutingContext call) {
    String problem = call.request().getParam("problem");
    if (problem == null) {
      throw new IllegalArgumentException("give problem=TEXT, as /api/status has it");
    }
    node.dismiss(problem);
    ApiResponses.send(call, 200, ApiResponses.JSON, "{}");
  }

  private static JsonObject json(Page page) {
    return JsonObject.of("text", page.text(), "html", page.html());
  }

  private static ZoneId zone(RoutingContext call) {
    try {
      return ZoneId.of(call.request().getParam("zone", "UTC"));
    } catch (DateTimeException e) {
      throw new IllegalArgumentException("give a zone such as Europe/Paris or +01:00", e);
    }
  }
}
