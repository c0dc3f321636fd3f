package dev.eddy.load.scenario;

import dev.eddy.load.scenario.Scenario.Group;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A scenario with every die cast: the same scenario and seed give the same work. Times count from
 * the start of the run, by when the nodes that are not late have joined and the holders are full.
 *
 * @param nodes by number; those of a site are next to each other
 * @param events in order of time
 */
public record Work(
    Scenario scenario,
    long seed,
    Library library,
    List<Seat> nodes,
    List<Visit> viewers,
    List<Event> events) {

  /**
   * One node.
   *
   * @param site counted from 0
   * @param late whether it is off until its {@link Event.Start}
   */
  public record Seat(int number, int site, String place, Group group, boolean late) {
    public String siteName() {
      return "site-" + site;
    }
  }

  /** One viewer's stay at a node. It leaves when its node dies, in every mode. */
  public record Visit(int node, int title, Duration start, Duration leave, List<Seek> seeks) {}

  /** A jump to a share of the title, from 0 to 1. */
  public record Seek(Duration at, double to) {}

  public static Work of(Scenario scenario, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Seat> nodes = NodePlacement.of(scenario, random.split());
    List<Event> events = EventSchedule.of(scenario, nodes, random.split());
    List<Visit> viewers = VisitSchedule.of(scenario, nodes, events, random.split());
    return new Work(scenario, seed, new Library(scenario.content(), seed), nodes, viewers, events);
  }

  public int sites() {
    return nodes.get(nodes.size() - 1).site() + 1;
  }

  public int sizeOf(int site) {
    return (int) nodes.stream().filter(seat -> seat.site() == site).count();
  }

  /**
   * The viewers' mean of the best rendition that fits a node's link and the uplink, in bits a
   * second.
   */
  public double bitrateLimit() {
    List<Long> renditions = scenario.content().renditions();
    return viewers.stream()
        .mapToLong(
            visit ->
                Math.min(
                    nodes.get(visit.node()).group().access().down(), scenario.origin().uplink()))
        .map(
            rate ->
                renditions.stream()
                    .filter(each -> each <= rate)
                    .reduce(renditions.get(0), Math::max))
        .average()
        .orElse(Double.NaN);
  }

  /** One way between two nodes, without what the {@link Access} at each end adds. */
  public Duration delay(int from, int to) {
    Seat a = nodes.get(from);
    Seat b = nodes.get(to);
    Duration delay = scenario.geography().delay(a.place(), b.place());
    return a.site() == b.site() ? delay : delay.plus(scenario.geography().betweenSites());
  }

  /** Whether two nodes reach each other only from an {@link Event.Meet} to its end. */
  public boolean byContact() {
    return scenario.contacts() != null;
  }

  /** The lowest number among the nodes that share this one's access point. */
  public int accessPointOf(int node) {
    Seat seat = nodes.get(node);
    if (seat.group().airtime() == 0) {
      return node;
    }
    List<Seat> alike =
        nodes.stream()
            .filter(each -> each.site() == seat.site() && each.group().equals(seat.group()))
            .toList();
    int size = seat.group().perAccessPoint();
    return alike.get(alike.indexOf(seat) / size * size).number();
  }
}
