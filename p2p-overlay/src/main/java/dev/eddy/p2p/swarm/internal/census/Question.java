package dev.eddy.p2p.swarm.internal.census;

import dev.eddy.p2p.internal.ProtoStreams;
import dev.eddy.p2p.swarm.proto.SwarmProto;
import java.time.Duration;

/**
 * What is asked of every member.
 *
 * @param patience whoever has not answered by then is left out
 * @param maxAge a collector may give an answer that it gathered up to so long ago
 * @param withEarlierReleases members that know no census are asked for their counts instead
 */
public record Question(
    String text, Duration patience, Duration maxAge, boolean withEarlierReleases) {
  private static final Duration LONGEST = Duration.ofSeconds(30);

  public Question {
    patience = patience.compareTo(LONGEST) > 0 ? LONGEST : patience;
  }

  static Question of(SwarmProto.CensusQuestion message) {
    return new Question(
        message.getText(),
        ProtoStreams.millis(message.getPatienceMillis()),
        ProtoStreams.millis(message.getMaxAgeMillis()),
        message.getWithEarlierReleases());
  }

  /** For the next member on the way, whose answer must have time to come back. */
  SwarmProto.CensusQuestion.Builder passedOn() {
    return SwarmProto.CensusQuestion.newBuilder()
        .setText(text)
        .setPatienceMillis(patience.toMillis() * 3 / 4)
        .setMaxAgeMillis(maxAge.toMillis())
        .setWithEarlierReleases(withEarlierReleases);
  }
}
