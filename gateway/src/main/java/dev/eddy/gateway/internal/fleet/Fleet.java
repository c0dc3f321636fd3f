package dev.eddy.gateway.internal.fleet;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.EarlierFigures;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** The present figures of every member. On the node's loop. */
public final class Fleet implements Topic {
  /** So the figures are at most 9 s old, and however many ask, a member is asked once in 5 s. */
  private static final Pollster.Terms ALL =
      new Pollster.Terms("figures", Duration.ofSeconds(4), Duration.ofSeconds(5), true);

  private static final Pollster.Terms MESH =
      new Pollster.Terms("figures", Duration.ofSeconds(2), Duration.ZERO, true);

  /**
   * In samples, of which there is one a second. Segments come in bursts, so a rate needs several.
   */
  private static final int RATE_SAMPLES = 24;

  private static final int STALL_SAMPLES = 300;

  private record Sample(long at, long uplink, long stalls) {}

  private final Pollster pollster;
  private final Supplier<Counts> counts;
  private final Supplier<Map<String, String>> advice;
  private final List<Sample> samples = new ArrayList<>();

  public Fleet(Pollster pollster, Supplier<Counts> counts, Supplier<Map<String, String>> advice) {
    this.pollster = pollster;
    this.counts = counts;
    this.advice = advice;
    pollster.handle(ALL, this);
  }

  /** Once a second. {@code uplink} is in bytes since the start, a rehearsal's included. */
  public void sample(long nanos, long uplink, long stalls) {
    samples.add(new Sample(nanos, uplink, stalls));
    if (samples.size() > STALL_SAMPLES) {
      samples.remove(0);
    }
  }

  /** A row for each site, the worst first. */
  public CompletableFuture<JsonArray> sites() {
    return pollster.askAll(ALL, new JsonObject()).thenApply(SiteRows::of);
  }

  /** The counts of each member of this node's mesh, at this moment. */
  public CompletableFuture<List<Counts>> mesh() {
    return pollster
        .askMesh(MESH, new JsonObject())
        .thenApply(
            poll ->
                poll.answers().values().stream()
                    .map(answer -> MemberReport.of(answer).counts())
                    .toList());
  }

  @Override
  public CompletableFuture<JsonObject> answer(JsonObject question) {
    Sample last = back(0);
    Sample earlier = back(RATE_SAMPLES);
    long rate =
        Math.round(8e9 * (last.uplink - earlier.uplink) / Math.max(1, last.at - earlier.at));
    return CompletableFuture.completedFuture(
        new MemberReport(counts.get(), rate, last.stalls - back(STALL_SAMPLES).stalls, advice.get())
            .json());
  }

  private Sample back(int steps) {
    return samples.isEmpty()
        ? new Sample(0, 0, 0)
        : samples.get(Math.max(0, samples.size() - 1 - steps));
  }

  @Override
  public JsonObject answerFor(Map<String, Long> figures) {
    return new MemberReport(EarlierFigures.read(figures), 0, 0, Map.of()).json();
  }
}
