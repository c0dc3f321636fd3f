package dev.eddy.gateway.internal.viewers;

import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.p2p.internal.LruMap;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The present viewers of each stream, and what they get. Thread-safe; times are milliseconds. */
public final class ViewerTable {
  /**
   * A viewer who has asked for nothing for so long has left. A player with a full buffer still asks
   * for each segment in turn.
   */
  public static final long GONE = 30_000;

  /** The client that a rehearsal plays as. It is fetched ahead for, and is in no figure. */
  public static final String UNSEEN = "rehearsal";

  private static final int MAX_CLIENTS = 20_000;
  private static final int MAX_STREAMS = 100;
  private static final int MAX_ALIKE = 64;

  /** How a figure is known, the best first. */
  public enum Basis {
    SCRIPT,
    CMCD,
    ESTIMATED
  }

  /** Means over the viewers for whom each is known, and 0 where none is; stalls are summed. */
  public record StreamFigures(
      String stream, int viewers, Experience experience, Map<Basis, Integer> known) {}

  /**
   * A viewer's request for a piece that plays.
   *
   * @param neededBy when the viewer would stall without it; 0 if it is not playing yet
   * @param inOrder whether the viewer has had the piece before
   */
  public record Demanded(
      Viewer viewer,
      String client,
      Placement place,
      @Nullable Cmcd cmcd,
      long at,
      long neededBy,
      boolean inOrder) {}

  /** Players that look alike to the node. */
  private record Client(String name, String session, String stream) {}

  private record Figures(String stream, Basis basis, Experience experience, long at) {}

  private final InstantSource clock;
  private final Map<Client, List<Viewer>> players = new LruMap<>(MAX_CLIENTS);

  /** At most one for each page that the node has let in. */
  private final Map<String, Figures> pages = new HashMap<>();

  /**
   * When each client last had a page that reports, whose requests are then not a further viewer.
   */
  private final Map<String, Long> scripted = new LruMap<>(MAX_CLIENTS);

  private long stalls;
  private long sweptAt;

  public ViewerTable(InstantSource clock) {
    this.clock = clock;
  }

  public synchronized void scripted(String client) {
    scripted.put(client, clock.millis());
  }

  /** Whether its requests are left out of the figures. */
  private boolean isUncounted(String client) {
    return client.equals(UNSEEN)
        || (!scripted.isEmpty() && clock.millis() - scripted.getOrDefault(client, 0L) < GONE);
  }

  /** Nothing more is fetched ahead for this client. */
  public synchronized void dismiss(String client) {
    players.forEach(
        (who, alike) -> {
          if (who.name.equals(client)) {
            alike.forEach(Viewer::leave);
          }
        });
  }

  public synchronized void reported(String page, String stream, Experience experience) {
    Figures last = pages.get(page);
    long before = last == null || clock.millis() - last.at > GONE ? 0 : last.experience.stalls();
    // A page is not trusted, and reports every few seconds.
    long more = Math.max(0, Math.min(2, experience.stalls() - before));
    stalls += more;
    Experience bounded =
        new Experience(
            Math.min(1e9, experience.bitrate()),
            before + more,
            Math.min(600_000, experience.startUpMs()),
            Math.min(86_400, experience.behindLive()),
            Math.min(86_400, experience.buffer()));
    pages.put(page, new Figures(stream, Basis.SCRIPT, bounded, clock.millis()));
  }

  public synchronized void left(String page) {
    pages.remove(page);
  }

  /** {@code client} stands for the viewer's address and player. */
  public synchronized Demanded asked(
      String client, String stream, Placement place, @Nullable Cmcd cmcd) {
    long now = clock.millis();
    if (Math.abs(now - sweptAt) > GONE) {
      sweep();
    }
    List<Viewer> alike =
        players.computeIfAbsent(
            new Client(client, cmcd == null ? "" : cmcd.session(), stream),
            unused -> new ArrayList<>(1));
    alike.removeIf(viewer -> now - viewer.seenAt() > GONE);
    Viewer best = null;
    Viewer.Fit fit = Viewer.Fit.HAD;
    for (Viewer viewer : alike) {
      Viewer.Fit its = viewer.fit(place);
      if (best == null
          || its.compareTo(fit) < 0
          || (its == fit && viewer.seenAt() < best.seenAt())) {
        best = viewer;
        fit = its;
      }
    }
    // A session ID is one player's, whatever it asks for.
    boolean named = cmcd != null && !cmcd.session().isEmpty();
    Viewer viewer =
        best == null || (fit == Viewer.Fit.HAD && !named)
            ? new Viewer(stream, now)
            : fit.compareTo(Viewer.Fit.HAD) >= 0 ? best.jump(place, now) : best;
    if (viewer != best) {
      if (alike.size() == MAX_ALIKE || (named && best != null)) {
        alike.remove(
            named ? best : Collections.min(alike, Comparator.comparingLong(Viewer::seenAt)));
      }
      alike.add(viewer);
    }
    return new Demanded(
        viewer,
        client,
        place,
        cmcd,
        now,
        viewer.asked(place, now),
        fit.compareTo(Viewer.Fit.SWITCH) <= 0);
  }

  /** So many bytes of it have been sent; 0 if the request failed. */
  public void sent(Demanded asked, long bytes) {
    if (bytes <= 0) {
      asked.viewer.failed(asked.place);
    } else if (asked.viewer.sent(asked.place, bytes, asked.cmcd, asked.at, clock.millis())) {
      synchronized (this) {
        stalls += isUncounted(asked.client) ? 0 : 1;
      }
    }
  }

  /** Of all viewers since the start. */
  public synchronized long stalls() {
    return stalls;
  }

  /** Forgets those who have left. */
  public synchronized void sweep() {
    long now = clock.millis();
    sweptAt = now;
    players.values().forEach(alike -> alike.removeIf(viewer -> now - viewer.seenAt() > GONE));
    players.values().removeIf(List::isEmpty);
    pages.values().removeIf(page -> now - page.at > GONE);
    scripted.values().removeIf(at -> now - at > GONE);
  }

  /** The most watched first. */
  public synchronized List<StreamFigures> streams() {
    sweep();
    long now = clock.millis();
    Stream<Figures> estimated =
        players.entrySet().stream()
            .filter(alike -> !isUncounted(alike.getKey().name))
            .flatMap(alike -> alike.getValue().stream())
            .filter(Viewer::counts)
            .map(
                viewer ->
                    new Figures(
                        viewer.stream,
                        viewer.reports() ? Basis.CMCD : Basis.ESTIMATED,
                        viewer.experience(now),
                        now));
    return Stream.concat(pages.values().stream(), estimated)
        .collect(Collectors.groupingBy(Figures::stream))
        .entrySet()
        .stream()
        .map(stream -> figures(stream.getKey(), stream.getValue()))
        .sorted(
            Comparator.comparingInt(StreamFigures::viewers)
                .reversed()
                .thenComparing(StreamFigures::stream))
        .limit(MAX_STREAMS)
        .toList();
  }

  private static StreamFigures figures(String stream, List<Figures> watching) {
    Map<Basis, Integer> known = new EnumMap<>(Basis.class);
    watching.forEach(viewer -> known.merge(viewer.basis, 1, Integer::sum));
    return new StreamFigures(
        stream,
        watching.size(),
        new Experience(
            mean(watching, Experience::bitrate),
            watching.stream().mapToLong(viewer -> viewer.experience.stalls()).sum(),
            mean(watching, Experience::startUpMs),
            mean(watching, Experience::behindLive),
            mean(watching, Experience::buffer)),
        known);
  }

  private static double mean(List<Figures> watching, ToDoubleFunction<Experience> figure) {
    return watching.stream()
        .map(Figures::experience)
        .mapToDouble(figure)
        .filter(value -> value > 0)
        .average()
        .orElse(0);
  }
}
