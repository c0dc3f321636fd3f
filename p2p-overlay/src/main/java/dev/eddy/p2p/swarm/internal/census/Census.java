package dev.eddy.p2p.swarm.internal.census;

import dev.eddy.p2p.Loop;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.internal.LruMap;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.internal.members.Member;
import dev.eddy.p2p.swarm.internal.members.Membership;
import dev.eddy.p2p.swarm.internal.members.Peer;
import dev.eddy.p2p.swarm.internal.members.PeerTable;
import dev.eddy.p2p.swarm.internal.members.Profile;
import dev.eddy.p2p.swarm.internal.orders.FiguresProtocol;
import dev.eddy.p2p.swarm.internal.sites.SiteConnections;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import dev.eddy.p2p.wire.Connection;
import dev.eddy.p2p.wire.Host;
import dev.eddy.p2p.wire.Stream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * {@code /eddy/census/1.0.0}: puts a question to every member. The asker asks the collectors, and
 * each member asks those that report to it ({@link ReportingLine}). An ordinary member therefore
 * gets one message and sends one, however large the swarm is.
 */
public final class Census {
  public static final String PROTOCOL = "/eddy/census/1.0.0";

  private static final int MAX_QUESTION_BYTES = 16 * 1024;
  private static final int MAX_COLLECTORS = 256;
  private static final int MAX_GATHERINGS = 32;
  private static final Duration TICK = Duration.ofSeconds(1);

  /** A question with less time than this has gone round in a circle. */
  private static final Duration LEAST_PATIENCE = Duration.ofMillis(100);

  private record Topic(String text, boolean meshOnly) {}

  /** {@code keptUntil} and {@code at} are by the loop's monotonic clock. */
  private record Gathering(long at, long keptUntil, CompletableFuture<List<Reply>> replies) {}

  public final Filler filler;
  private final Loop loop;
  private final PeerTable peerTable;
  private final Membership membership;
  private final ReportingLine line;
  private final SiteConnections connections;
  private final FiguresProtocol earlierReleases;
  private final Map<Topic, Gathering> gatherings = new LruMap<>(MAX_GATHERINGS);
  private @Nullable Respondent respondent;
  private Loop.Timer timer = Loop.Timer.NONE;
  private long messages;

  public Census(
      Loop loop,
      PeerTable peerTable,
      Host host,
      Membership membership,
      FiguresProtocol earlierReleases) {
    this.loop = loop;
    this.peerTable = peerTable;
    this.membership = membership;
    this.earlierReleases = earlierReleases;
    this.line = new ReportingLine(peerTable, membership);
    this.connections = new SiteConnections(loop, peerTable, host, membership, MAX_COLLECTORS);
    this.filler = new Filler(peerTable, host, connections);
    host.handle(PROTOCOL, this::serve);
  }

  /** Called before the node has connections. Until then it takes no part. */
  public void start(String name, String release, Respondent speaker) {
    respondent = speaker;
    membership.describe(new Profile(name, release, false));
    membership.addListener(line);
    timer = loop.schedule(TICK, this::tick);
  }

  private void tick() {
    timer = loop.schedule(TICK, this::tick);
    line.review();
    connections.closeIdle();
    gatherings.values().removeIf(one -> one.replies.isDone() && loop.nanos() > one.keptUntil);
  }

  public void close() {
    timer.cancel();
  }

  public Member self() {
    return peerTable.self;
  }

  /** Every other member that this node has heard of, those that have left too. */
  public List<Member> others() {
    return peerTable.all().stream().map(peer -> peer.member).toList();
  }

  /** The other members of this node's mesh that are connected. */
  public List<Member> mesh() {
    return peerTable.site().stream().filter(Peer::connected).map(peer -> peer.member).toList();
  }

  /** Tells this node's mesh from the others of its site. */
  public String group() {
    return peerTable.ownGroup();
  }

  /** Whether the others of its mesh report to this node. */
  public boolean isHead() {
    return line.isHead();
  }

  /** The questions and answers that this node has sent and received. */
  public long messages() {
    return messages;
  }

  /** The replies of all members that answer in time, this node's too. It never fails. */
  public CompletableFuture<List<Reply>> askAll(Question question) {
    Peer above = line.above();
    List<CompletableFuture<List<Reply>>> asked = new ArrayList<>();
    if (above == null) {
      asked.add(gather(question, false));
    }
    for (Peer peer : List.copyOf(peerTable.all())) {
      if (peer.equals(above) || (peer.member.profile().collects() && !peer.member.gone())) {
        asked.add(reach(peer, question));
      }
    }
    return together(asked).thenCompose(replies -> withOwn(question, replies));
  }

  /** The same, of this node's mesh alone. */
  public CompletableFuture<List<Reply>> askMesh(Question question) {
    Peer above = line.above();
    return above == null || line.isHead()
        ? gather(question, true)
        : ask(above, question, question.passedOn().setMeshOnly(true))
            .thenCompose(replies -> withOwn(question, replies));
  }

  /** Each member once, and this node even if it is cut off from its collector. */
  private CompletableFuture<List<Reply>> withOwn(Question question, List<Reply> replies) {
    Set<PeerId> heard = new HashSet<>();
    List<Reply> once = replies.stream().filter(reply -> heard.add(reply.member())).toList();
    return heard.contains(self().id())
        ? CompletableFuture.completedFuture(once)
        : together(List.of(CompletableFuture.completedFuture(once), own(question)));
  }

  private CompletableFuture<List<Reply>> reach(Peer collector, Question question) {
    CompletableFuture<List<Reply>> replies = within(question.patience());
    Runnable ask =
        () -> ask(collector, question, question.passedOn()).thenAccept(replies::complete);
    if (collector.connected() || !connections.dial(collector, ask)) {
      connections.used(collector);
      ask.run();
    }
    return replies;
  }

  private void serve(Stream stream) {
    AtomicBoolean asked = new AtomicBoolean();
    ProtoStreams.read(
        stream,
        MAX_QUESTION_BYTES,
        SwarmProto.CensusQuestion.parser(),
        message -> {
          Peer from = peerTable.get(stream.connection().peer());
          if (from == null || from.banned() || asked.getAndSet(true)) {
            throw new IllegalArgumentException("only a member may ask, and once");
          }
          messages += 2;
          answer(message)
              .thenAccept(
                  replies -> {
                    ProtoStreams.send(stream, Reply.pack(replies));
                    stream.close();
                  });
        },
        () -> {
          if (!asked.get()) {
            stream.close();
          }
        });
  }

  private CompletableFuture<List<Reply>> answer(SwarmProto.CensusQuestion message) {
    Question question = Question.of(message);
    if (message.getFromAbove()) {
      return gather(question, message.getMeshOnly());
    }
    if (message.getMeshOnly()) {
      return askMesh(question);
    }
    // One that has ceased to collect is counted by its collector.
    return line.above() == null
        ? gather(question, false)
        : CompletableFuture.completedFuture(List.of());
  }

  /** From this node and all below it. Those who ask the same at one time share the answer. */
  private CompletableFuture<List<Reply>> gather(Question question, boolean meshOnly) {
    Topic topic = new Topic(question.text(), meshOnly);
    Gathering last = gatherings.get(topic);
    long now = loop.nanos();
    if (last != null && (!last.replies.isDone() || now - last.at < question.maxAge().toNanos())) {
      return last.replies;
    }
    List<CompletableFuture<List<Reply>>> asked = new ArrayList<>(List.of(own(question)));
    for (Peer peer : line.below()) {
      if (!meshOnly || peerTable.inSite(peer)) {
        // Only the collector keeps an answer, so ages do not add up.
        asked.add(
            ask(
                peer,
                question,
                question.passedOn().setMeshOnly(meshOnly).setFromAbove(true).setMaxAgeMillis(0)));
      }
    }
    if (question.withEarlierReleases() && line.isHead()) {
      peerTable.site().stream()
          .filter(peer -> peer.connected() && !peer.member.knowsCensus())
          .forEach(peer -> asked.add(askEarlierRelease(peer, question)));
    }
    CompletableFuture<List<Reply>> replies =
        together(asked).thenCompose(all -> combine(question, all));
    gatherings.put(
        topic,
        new Gathering(
            now,
            now + Math.min(question.maxAge().toNanos(), question.patience().toNanos()),
            replies));
    return replies;
  }

  private CompletableFuture<List<Reply>> own(Question question) {
    CompletableFuture<List<Reply>> own = within(question.patience());
    if (respondent == null) {
      own.complete(List.of());
    } else {
      respondent
          .answer(question.text())
          .whenCompleteAsync(
              (text, failure) ->
                  own.complete(text == null ? List.of() : List.of(new Reply(self().id(), text))),
              loop);
    }
    return own;
  }

  private CompletableFuture<List<Reply>> combine(Question question, List<Reply> replies) {
    return respondent == null
        ? CompletableFuture.completedFuture(replies)
        : respondent
            .combine(question.text(), replies)
            .handleAsync((fewer, failure) -> fewer == null ? replies : fewer, loop);
  }

  private CompletableFuture<List<Reply>> askEarlierRelease(Peer peer, Question question) {
    return earlierReleases
        .ask(peer)
        .thenApply(
            counts ->
                counts.isEmpty() || respondent == null
                    ? List.of()
                    : List.of(new Reply(peer.id, respondent.answerFor(question.text(), counts))));
  }

  private CompletableFuture<List<Reply>> ask(
      Peer peer, Question question, SwarmProto.CensusQuestion.Builder message) {
    Connection connection = peer.connection;
    if (connection == null
        || !peer.reachable()
        || question.patience().compareTo(LEAST_PATIENCE) < 0) {
      return CompletableFuture.completedFuture(List.of());
    }
    CompletableFuture<List<Reply>> replies = new CompletableFuture<>();
    Stream stream = connection.open(PROTOCOL);
    Loop.Timer patience = loop.schedule(question.patience(), stream::reset);
    messages += 2;
    ProtoStreams.send(stream, message);
    ProtoStreams.read(
        stream,
        Reply.MAX_BYTES / 4,
        SwarmProto.CensusAnswer.parser(),
        answer -> replies.complete(Reply.unpack(answer)),
        () -> {
          patience.cancel();
          stream.close();
          replies.complete(List.of());
        });
    return replies;
  }

  /** A future that has no replies once this time has passed. */
  private CompletableFuture<List<Reply>> within(Duration patience) {
    CompletableFuture<List<Reply>> replies = new CompletableFuture<>();
    Loop.Timer limit = loop.schedule(patience, () -> replies.complete(List.of()));
    replies.thenRun(limit::cancel);
    return replies;
  }

  private static CompletableFuture<List<Reply>> together(
      List<CompletableFuture<List<Reply>>> asked) {
    return CompletableFuture.allOf(asked.toArray(CompletableFuture<?>[]::new))
        .thenApply(all -> asked.stream().flatMap(one -> one.join().stream()).toList());
  }
}
