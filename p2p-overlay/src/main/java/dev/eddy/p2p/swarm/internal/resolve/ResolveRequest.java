package dev.eddy.p2p.swarm.internal.resolve;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.proto.RecordProto;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;

/**
 * An ask as it travels.
 *
 * @param reach how far the asked node may go for the object
 * @param beat how often the asker wants a sign of life
 * @param failedLease the number of a lease that the asker was referred to in vain; 0 for none
 * @param searching the asker would otherwise go to the origin, and must not wait on the swarm
 * @param justListed nobody can have it yet, so nobody is searched
 * @param takesChunks what has come of a growing object is to be passed on at once
 */
public record ResolveRequest(
    Ask ask,
    SwarmProto.Reach reach,
    Duration beat,
    long failedLease,
    boolean searching,
    boolean justListed,
    boolean takesChunks)
    implements Swarm.Relayed {
  public static final int MAX_BYTES = 128 * 1024;

  private static final long SHORTEST_BEAT_MILLIS = 5;
  private static final long LONGEST_BEAT_MILLIS = 250;

  public ResolveRequest {
    beat =
        Duration.ofMillis(
            Math.max(SHORTEST_BEAT_MILLIS, Math.min(LONGEST_BEAT_MILLIS, beat.toMillis())));
  }

  public ResolveRequest(Ask ask, SwarmProto.Reach reach, Duration beat, long failedLease) {
    this(ask, reach, beat, failedLease, false, false, false);
  }

  public SwarmProto.Question.Builder toProto() {
    SwarmProto.Question.Builder proto =
        SwarmProto.Question.newBuilder()
            .setKey(ask.key().toProto().toByteString())
            .setCredentialed(ask.credentialed())
            .setPlaylistsToo(ask.playlistsToo())
            .setSession(ask.session().url())
            .setReach(reach)
            .setBeatMillis((int) beat.toMillis());
    for (Headers.Field field : ask.headers().fields()) {
      proto.addHeaders(SwarmProto.Field.newBuilder().setName(field.name()).setValue(field.value()));
    }
    if (ask.maxAge() != null) {
      proto.setMaxAgeMillis(ask.maxAge().toMillis());
    }
    if (ask.duration() != null) {
      proto.setDurationMillis(ask.duration().toMillis());
    }
    return proto
        .setFailedLease(failedLease)
        .setSearching(searching)
        .setJustListed(justListed)
        .setTakesChunks(takesChunks);
  }

  /** A malformed question is either exception. */
  public static ResolveRequest fromProto(SwarmProto.Question proto)
      throws InvalidProtocolBufferException {
    if (proto.getReach() == SwarmProto.Reach.UNRECOGNIZED) {
      throw new IllegalArgumentException("a question has an unknown reach");
    }
    Ask ask =
        new Ask(
            ObjectKey.fromProto(RecordProto.Key.parseFrom(proto.getKey()))
                .withVariant(Headers.NONE),
            new Headers(
                proto.getHeadersList().stream()
                    .map(field -> new Headers.Field(field.getName(), field.getValue()))
                    .toList()),
            proto.hasMaxAgeMillis() ? ProtoStreams.millis(proto.getMaxAgeMillis()) : null,
            proto.getCredentialed(),
            proto.getPlaylistsToo(),
            new SessionId(proto.getSession()),
            proto.hasDurationMillis() ? ProtoStreams.millis(proto.getDurationMillis()) : null);
    return new ResolveRequest(
        ask,
        proto.getReach(),
        Duration.ofMillis(proto.getBeatMillis()),
        proto.getFailedLease(),
        proto.getSearching(),
        proto.getJustListed(),
        proto.getTakesChunks());
  }
}
