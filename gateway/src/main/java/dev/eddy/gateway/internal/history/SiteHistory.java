package dev.eddy.gateway.internal.history;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.figures.EarlierFigures;
import dev.eddy.gateway.internal.fleet.Poll;
import dev.eddy.gateway.internal.fleet.Pollster;
import dev.eddy.gateway.internal.fleet.Topic;
import dev.eddy.p2p.Loop;
import dev.eddy.p2p.swarm.internal.census.Census;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * The history of whole sites. It is gathered from the members when it is asked for, so any of them
 * gives the same. And once a minute the head of each mesh tells its members their sum, so that a
 * member's part outlasts its leaving. On the node's loop.
 */
public final class SiteHistory {
  private static final Pollster.Terms RECORDS =
      new Pollster.Terms("history", Duration.ofSeconds(20), Duration.ZERO, false);
  private static final Pollster.Terms MINUTE =
      new Pollster.Terms("minute", Duration.ofSeconds(5), Duration.ZERO, true);
  private static final Pollster.Terms SUM =
      new Pollster.Terms("sum", Duration.ofSeconds(5), Duration.ZERO, false);

  /** More of other members' questions than this do not wait for the disk, but go unanswered. */
  private static final int MAX_READING = 8;

  private final Loop loop;
  private final Pollster pollster;
  private final HistoryRecorder recorder;
  private final AtomicInteger reading = new AtomicInteger();

  /** The minutes in which this node last asked for the others', gave its own, and heard the sum. */
  private long askedIn = -1;

  private long answeredIn = -1;
  private long heardIn = -1;

  /** {@code catchUp} has the recorder take in what has happened since its last second. */
  public SiteHistory(Loop loop, Pollster pollster, HistoryRecorder recorder, Runnable catchUp) {
    this.loop = loop;
    this.pollster = pollster;
    this.recorder = recorder;
    pollster.handle(RECORDS, new Records(catchUp));
    pollster.handle(MINUTE, new Minute());
    pollster.handle(SUM, this::hearSum);
  }

  /** The middle of a minute is when the others' last one is whole, despite skew. */
  public void everySecond() {
    Census census = pollster.census();
    long minute = recorder.minute();
    if (census == null
        || !census.isHead()
        || census.mesh().isEmpty()
        || askedIn == minute
        || loop.millis() - minute < Span.MINUTE / 2) {
      return;
    }
    askedIn = minute;
    pollster
        .askMesh(MINUTE, new JsonObject())
        .thenApply(
            poll ->
                poll.answers().values().stream().map(Counts::of).reduce(Counts.NONE, Counts::plus))
        .thenAcceptAsync(
            sum -> {
              if (!sum.values().isEmpty()) {
                pollster.askMesh(SUM, JsonObject.of("counts", sum.json()));
              }
            },
            loop);
  }

  private CompletableFuture<JsonObject> hearSum(JsonObject question) {
    if (heardIn != recorder.minute()) {
      heardIn = recorder.minute();
      Counts own = answeredIn == heardIn ? recorder.lastMinute() : Counts.NONE;
      recorder.addOthers(Counts.NONE.plus(Counts.of(Poll.object(question, "counts")).minus(own)));
    }
    return CompletableFuture.completedFuture(new JsonObject());
  }

  /** Of this node's site, or of each. */
  public CompletableFuture<List<Chapter>> read(SpanQuery query) {
    long now = loop.millis();
    String only = query.scope() == SpanQuery.Scope.SITES ? null : pollster.self().site();
    JsonObject question =
        JsonObject.of("from", query.start(now), "to", query.end(now), "site", only);
    return pollster
        .askAll(RECORDS, question)
        .thenApply(
            poll -> {
              SiteRecords records = recordsFor(question);
              poll.answers().values().forEach(records::add);
              Set<String> names =
                  new TreeSet<>(only == null ? poll.sites().keySet() : Set.of(only));
              records.names().stream()
                  .filter(name -> records.of(name).total().watched() > 0)
                  .toList()
                  .forEach(names::add);
              return names.stream()
                  .map(name -> new Chapter(name, records.of(name), poll.absentFrom(name)))
                  .toList();
            });
  }

  private static SiteRecords recordsFor(JsonObject question) {
    long from = Poll.number(question, "from");
    return new SiteRecords(
        from,
        Math.max(from, Poll.number(question, "to")),
        question.getValue("site") instanceof String site ? site : null);
  }

  private final class Minute implements Topic {
    @Override
    public CompletableFuture<JsonObject> answer(JsonObject question) {
      answeredIn = recorder.minute();
      return CompletableFuture.completedFuture(recorder.lastMinute().json());
    }

    @Override
    public JsonObject answerFor(Map<String, Long> counts) {
      return EarlierFigures.readMinute(counts).json();
    }
  }

  private final class Records implements Topic.Summed {
    private final Runnable catchUp;

    Records(Runnable catchUp) {
      this.catchUp = catchUp;
    }

    @Override
    public CompletableFuture<JsonObject> answer(JsonObject question) {
      if (reading.get() >= MAX_READING) {
        return CompletableFuture.failedFuture(
            new IllegalArgumentException("too many ask for the history at once; try again"));
      }
      catchUp.run();
      SiteRecords records = recordsFor(question);
      reading.incrementAndGet();
      return recorder
          .read(records.empty(), records)
          .whenComplete((done, failure) -> reading.decrementAndGet())
          .thenApply(done -> records.json());
    }

    @Override
    public JsonObject sum(JsonObject question, Stream<JsonObject> answers) {
      SiteRecords records = recordsFor(question);
      answers.forEach(records::add);
      return records.json();
    }
  }
}
