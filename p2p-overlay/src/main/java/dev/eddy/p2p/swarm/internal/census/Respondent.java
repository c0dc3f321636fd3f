package dev.eddy.p2p.swarm.internal.census;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Speaks for a node in a census. Called on its loop; a future may complete on any thread. */
public interface Respondent {
  /** It fails if the question is not understood. */
  CompletableFuture<String> answer(String question);

  /** What a member of an earlier release would have answered, by its counts. */
  String answerFor(String question, Map<String, Long> counts);

  /** The same replies in fewer bytes, where they can be summed. */
  CompletableFuture<List<Reply>> combine(String question, List<Reply> replies);
}
