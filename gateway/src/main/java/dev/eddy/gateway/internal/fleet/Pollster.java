package dev.eddy.gateway.internal.fleet;

import dev.eddy.gateway.internal.figures.Release;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.swarm.internal.census.Census;
import dev.eddy.p2p.swarm.internal.census.Question;
import dev.eddy.p2p.swarm.internal.census.Reply;
import dev.eddy.p2p.swarm.internal.census.Respondent;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts the gateway's questions to the swarm, and answers other members'. A node with no swarm asks
 * only itself. On the node's loop; answers are parsed on the worker, where a poll also completes.
 */
public final class Pollster implements Respondent {
  private static final int VERSION = 1;

  /** How a topic is asked; see {@link Question}. */
  public record Terms(
      String topic, Duration patience, Duration maxAge, boolean withEarlierReleases) {}

  private final InstantSource clock;
  private final Executor worker;
  private final Supplier<Colleague> alone;
  private final Map<String, Topic> topics = new HashMap<>();
  private @Nullable Census census;

  /** {@code alone} is this node, while it is of no swarm. */
  public Pollster(InstantSource clock, Executor worker, Supplier<Colleague> alone) {
    this.clock = clock;
    this.worker = worker;
    this.alone = alone;
  }

  public void joined(Census joined) {
    joined.start(alone.get().name(), Release.VERSION, this);
    census = joined;
  }

  public void handle(Terms terms, Topic topic) {
    topics.put(terms.topic, topic);
  }

  public Colleague self() {
    return census == null ? alone.get() : Colleague.of(census.self());
  }

  /** Null on a node with no swarm. */
  public @Nullable Census census() {
    return census;
  }

  public List<Colleague> roster() {
    long since = clock.millis() - Colleague.REMEMBERED.toMillis();
    Stream<Colleague> others =
        census == null
            ? Stream.empty()
            : census.others().stream()
                .filter(member -> !member.gone() || member.sequence() > since)
                .map(Colleague::of);
    return Stream.concat(Stream.of(self()), others).toList();
  }

  public CompletableFuture<Poll> askAll(Terms terms, JsonObject question) {
    return ask(terms, question, roster(), Census::askAll);
  }

  /** Asks this node's mesh alone. The poll has no roster. */
  public CompletableFuture<Poll> askMesh(Terms terms, JsonObject question) {
    return ask(terms, question, List.of(), Census::askMesh);
  }

  private CompletableFuture<Poll> ask(
      Terms terms,
      JsonObject question,
      List<Colleague> roster,
      BiFunction<Census, Question, CompletableFuture<List<Reply>>> way) {
    String text =
        JsonObject.of("version", VERSION, "topic", terms.topic).mergeIn(question).encode();
    PeerId own = self().id();
    CompletableFuture<List<Reply>> replies =
        census == null
            ? answer(text).thenApply(answer -> List.of(new Reply(own, answer)))
            : way.apply(
                census,
                new Question(text, terms.patience, terms.maxAge, terms.withEarlierReleases));
    return replies.thenApplyAsync(
        all -> {
          Map<PeerId, JsonObject> answers = new HashMap<>();
          all.forEach(reply -> answers.put(reply.member(), parse(reply.text())));
          return new Poll(
              roster.stream()
                  .sorted(Comparator.comparing(Colleague::name).thenComparing(Colleague::id))
                  .toList(),
              answers);
        },
        worker);
  }

  @Override
  public CompletableFuture<String> answer(String text) {
    JsonObject question = parse(text);
    Topic topic = topicOf(question);
    return topic == null
        ? CompletableFuture.failedFuture(
            new IllegalArgumentException("that question is of a later release"))
        : CompletableFuture.completedFuture(question)
            .thenCompose(topic::answer)
            .thenApply(JsonObject::encode);
  }

  @Override
  public String answerFor(String question, Map<String, Long> counts) {
    Topic topic = topicOf(parse(question));
    return topic == null ? "" : topic.answerFor(counts).encode();
  }

  @Override
  public CompletableFuture<List<Reply>> combine(String text, List<Reply> replies) {
    JsonObject question = parse(text);
    if (replies.size() < 2 || !(topicOf(question) instanceof Topic.Summed topic)) {
      return CompletableFuture.completedFuture(replies);
    }
    return CompletableFuture.supplyAsync(
        () -> {
          List<Reply> fewer =
              new ArrayList<>(
                  replies.stream().map(reply -> new Reply(reply.member(), "")).toList());
          fewer.set(
              0,
              new Reply(
                  replies.get(0).member(),
                  topic
                      .sum(question, replies.stream().map(reply -> parse(reply.text())))
                      .encode()));
          return fewer;
        },
        worker);
  }

  private @Nullable Topic topicOf(JsonObject question) {
    return Poll.number(question, "version") == VERSION
        ? topics.get(Poll.text(question, "topic"))
        : null;
  }

  private static JsonObject parse(String text) {
    try {
      return !text.isEmpty() && Json.decodeValue(text) instanceof JsonObject json
          ? json
          : new JsonObject();
    } catch (DecodeException malformed) {
      return new JsonObject();
    }
  }
}
