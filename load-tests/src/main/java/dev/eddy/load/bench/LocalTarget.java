package dev.eddy.load.bench;

import dev.eddy.gateway.StartException;
import dev.eddy.load.scenario.Event;
import dev.eddy.load.scenario.Scenario;
import dev.eddy.load.scenario.Work;
import dev.eddy.load.scenario.Work.Seat;
import dev.eddy.load.scenario.Work.Visit;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The harness's own nodes, which follow the work's events and make its pins. */
final class LocalTarget implements BenchTarget {
  private final Work work;
  private final BenchNodes nodes;
  private final BenchViewers viewers;
  private final Queue<Event> events;
  private final Map<Integer, PinClient> pins = new HashMap<>();

  LocalTarget(Work work, BenchNodes nodes, BenchViewers viewers) throws IOException {
    this.work = work;
    this.nodes = nodes;
    this.viewers = viewers;
    this.events = new ArrayDeque<>(work.events());
    for (Seat seat : work.nodes()) {
      pin(seat);
    }
  }

  @Override
  public @Nullable String entry(Visit visit) {
    PinClient pin = pins.get(visit.node());
    return pin != null && !pin.isComplete()
        ? null
        : nodes.playerUrl(visit.node()) + work.library().entryPath(visit.title());
  }

  @Override
  public boolean reaches(Visit visit) {
    return nodes.reaches(work.nodes().get(visit.node()));
  }

  @Override
  public void advance(Duration now) throws IOException, StartException {
    while (!events.isEmpty() && events.element().at().compareTo(now) <= 0) {
      Event event = events.remove();
      nodes.apply(event);
      if (event instanceof Event.Start start) {
        pin(work.nodes().get(start.node()));
      }
    }
  }

  @Override
  public OptionalDouble spread() throws IOException {
    if (work.scenario().content().kind() != Scenario.Kind.FILE) {
      return OptionalDouble.empty();
    }
    for (Map.Entry<Integer, PinClient> pin : pins.entrySet()) {
      if (nodes.isRunning(pin.getKey())) {
        pin.getValue().poll();
      }
    }
    return work.nodes().stream()
        .filter(seat -> seat.group().viewers() > 0)
        .mapToDouble(seat -> Math.min(1, (double) bytes(seat) / work.scenario().content().size()))
        .average();
  }

  private long bytes(Seat seat) {
    PinClient pin = pins.get(seat.number());
    return pin == null ? viewers.bytesAt(seat.number()) / seat.group().viewers() : pin.bytesHeld();
  }

  private void pin(Seat seat) throws IOException {
    if (seat.group().pins() && nodes.isRunning(seat.number())) {
      PinClient pinning = new PinClient(nodes.adminUrl(seat.number()));
      pinning.pin();
      pins.put(seat.number(), pinning);
    }
  }
}
