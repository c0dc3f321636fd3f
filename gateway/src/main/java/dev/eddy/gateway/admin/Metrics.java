package dev.eddy.gateway.admin;

import dev.eddy.gateway.internal.figures.DeclaredFigure;
import dev.eddy.gateway.internal.figures.Figures;
import dev.eddy.p2p.BlockDelay;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * The Prometheus metrics. All but the two histograms are read off a status at each scrape, so that
 * serving a viewer never touches a meter. Thread-safe.
 */
public final class Metrics {
  private static final double[] DELAY_BUCKETS = {
    0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5
  };

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final DistributionSummary requestDelay =
      histogram("block.request.delay", "From wanting a block to its being sent.");
  private final DistributionSummary sendDelay =
      histogram("block.send.delay", "From a block's being sent to its arrival.");
  private @Nullable NodeStatus scraped;

  public Metrics() {
    Figures.ALL.stream().filter(figure -> !figure.metric().isEmpty()).forEach(this::register);
  }

  private void register(DeclaredFigure figure) {
    String name = "eddy." + figure.metric();
    String[] tag = figure.tag().toArray(String[]::new);
    ToDoubleFunction<Metrics> reader = metrics -> metrics.read(figure);
    if (figure.kind() == DeclaredFigure.Kind.COUNT) {
      FunctionCounter.builder(name, this, reader)
          .description(figure.help())
          .tags(tag)
          .register(registry);
    } else {
      Gauge.builder(name, this, reader).description(figure.help()).tags(tag).register(registry);
    }
  }

  private DistributionSummary histogram(String name, String help) {
    return DistributionSummary.builder("eddy." + name)
        .description(help)
        .baseUnit("seconds")
        .serviceLevelObjectives(DELAY_BUCKETS)
        .register(registry);
  }

  private double read(DeclaredFigure figure) {
    return scraped == null ? 0 : figure.reader().applyAsDouble(scraped);
  }

  /** An error in the clock offset can make a delay slightly negative; it counts as none. */
  public void record(BlockDelay delay) {
    Duration request = delay.requestDelay();
    Duration send = delay.sendDelay();
    if (request != null && send != null) {
      requestDelay.record(Figures.seconds(request));
      sendDelay.record(Figures.seconds(send));
    }
  }

  synchronized String scrape(NodeStatus status) {
    scraped = status;
    return registry.scrape();
  }
}
