package dev.eddy.gateway.internal.advice;

import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What has lately kept media from being shared. Each problem is logged once. Thread-safe. */
public final class AdviceLog {
  private static final Logger LOG = LoggerFactory.getLogger(AdviceLog.class);
  public static final String TOKEN_IN_PATH =
      "the same segment comes under a different path for each viewer";

  public static final String ADDRESS_CURE =
      "run the node where it reaches the origin from the same address as its viewers, such as on their own machines";

  private static final String ALL_REFUSED =
      "the origin has refused every viewer's token, as it would if tokens were bound to viewers' addresses";
  private static final int MAX_PROBLEMS = 32;
  private static final long REMEMBERED = Duration.ofMinutes(10).toMillis();

  private record Seen(String cure, long at) {}

  private final InstantSource clock;
  private final Map<String, Seen> problems = new LinkedHashMap<>();

  public AdviceLog(InstantSource clock) {
    this.clock = clock;
  }

  /** {@code host} is as {@code --allow-host} takes it. */
  public void hostNotAllowed(String host) {
    note(
        "the stream leads to " + host + ", so that video goes past this node",
        "add --allow-host " + host);
  }

  /** {@code url} has no token. */
  public void unreadable(String url, String cause) {
    note(
        "the manifest "
            + url
            + " cannot be read, since "
            + cause
            + ", so it is passed on unchanged",
        "its links may lead past this node, and its segments are not fetched ahead; have the origin mend it");
  }

  public void markedPrivate(String directive) {
    note(
        "the origin marks segments " + directive + ", so each viewer takes its own copy",
        "add --share-private-media; the origin still approves each viewer, but nodes then keep those segments on disk and pass them to each other");
  }

  /** The origin names this header, or {@code *}, in {@code Vary}. */
  public void varies(String header) {
    note(
        "the origin sends segments with Vary: " + header + ", so each viewer takes its own copy",
        "if all viewers get the same segments, have the origin leave that out; it still approves each viewer");
  }

  public void unknownHeader(String name) {
    note(
        "requests carry "
            + name
            + ", which is taken for a credential, so the origin is asked about each",
        "if a balancer or proxy adds it, use --ignore-header "
            + name
            + "; if the origin checks it, do not: it would no longer protect the stream, and anyone who reaches this node could watch");
  }

  public void boundToAddress() {
    note(
        "the origin refuses a token that is bound to its viewer's address, since it sees this node's address",
        ADDRESS_CURE);
  }

  public void tokensRefused() {
    note(ALL_REFUSED, "if they have not expired, " + ADDRESS_CURE);
  }

  public void tokensAccepted() {
    withdraw(ALL_REFUSED);
  }

  public void otherFiles() {
    note(
        "viewers of a stream get segments of different lengths or validators, so each takes its own copy",
        "if all get the same bytes, have the origin's servers send one ETag for each file");
  }

  public void otherBytes() {
    note(
        "two viewers got different bytes for a segment of one length and validator, as with a watermark, so that stream is no longer shared",
        "if the origin has since changed, run 'eddy purge' for the stream to try again");
  }

  public void crowdedLink() {
    note(
        "this node's link is too crowded to share over, as Wi-Fi is when each byte from a neighbour crosses the air twice, so video comes from the origin",
        "run a node with --role seeder on a wired machine in this site; its bytes cross the air once");
  }

  void tokenInPath(String regex) {
    note(TOKEN_IN_PATH, pathCure(regex));
  }

  /** For a pattern that {@link PathTokenFinder} has made. */
  public static String pathCure(String regex) {
    return "add --ignore-path '" + regex + "'; the origin still approves each viewer";
  }

  /** It comes back if it is seen again. */
  public synchronized void withdraw(String problem) {
    problems.remove(problem);
  }

  private synchronized void note(String problem, String cure) {
    if (!problems.containsKey(problem)) {
      if (problems.size() >= MAX_PROBLEMS) {
        problems.values().removeIf(this::isOld);
      }
      if (problems.size() >= MAX_PROBLEMS) {
        return;
      }
      LOG.warn("{}; {}", problem, cure);
    }
    problems.put(problem, new Seen(cure, clock.millis()));
  }

  private boolean isOld(Seen seen) {
    return clock.millis() - seen.at > REMEMBERED;
  }

  /** The cure for each problem, oldest first. */
  public synchronized Map<String, String> current() {
    Map<String, String> cures = new LinkedHashMap<>();
    problems.forEach(
        (problem, seen) -> {
          if (!isOld(seen)) {
            cures.put(problem, seen.cure);
          }
        });
    return cures;
  }

  /** How long ago each was last seen. */
  public synchronized Map<String, Duration> ages() {
    Map<String, Duration> ages = new HashMap<>();
    problems.forEach(
        (problem, seen) ->
            ages.put(problem, Duration.ofMillis(Math.max(0, clock.millis() - seen.at))));
    return ages;
  }
}
