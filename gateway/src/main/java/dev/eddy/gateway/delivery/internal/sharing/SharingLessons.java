package dev.eddy.gateway.delivery.internal.sharing;

import dev.eddy.cache.CacheControl;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.delivery.internal.request.MediaTypes;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.advice.PathTokenFinder;
import dev.eddy.gateway.internal.credentials.AddressBinding;
import dev.eddy.gateway.internal.credentials.CredentialHeaders;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Draws evidence, and advice for the operator, from the origin's answers. Thread-safe. */
public final class SharingLessons {
  /**
   * So many viewers' tokens refused, and none accepted, point to the node and not to the viewers.
   */
  private static final int REFUSED_VIEWERS = 3;

  private static final Pattern PRINTABLE_NAME = Pattern.compile("[A-Za-z0-9-]{1,40}");

  private final SharePolicy policy;
  private final EvidenceTable evidence;
  private final AdviceLog advice;
  private final Predicate<String> served;
  private final PathTokenFinder pathTokens;
  private final Set<String> refused = ConcurrentHashMap.newKeySet();
  private volatile boolean anyAccepted;

  /** {@code served} tells whether a URL leads through the node. */
  public SharingLessons(
      SharePolicy policy, EvidenceTable evidence, AdviceLog advice, Predicate<String> served) {
    this.policy = policy;
    this.evidence = evidence;
    this.advice = advice;
    this.served = served;
    this.pathTokens = new PathTokenFinder(advice);
  }

  /** The origin has answered this request with content. */
  public void accepted(ObjectRequest request) {
    if (!anyAccepted && !request.tokens().isEmpty()) {
      anyAccepted = true;
      advice.tokensAccepted();
    }
  }

  /** An answer that is no playlist. The arguments are those of {@link SharePolicy#ofFile}. */
  public void answered(
      ObjectRequest request, PlaylistEntry entry, Head head, long length, byte[] start) {
    String location = head.headers().get("Location");
    if (head.status() == 401 || head.status() == 403) {
      refused(request);
    } else if (location != null && head.status() / 100 == 3) {
      redirected(location);
    } else if (!entry.isKey()
        && length != SharePolicy.KEY_LENGTH
        && SharePolicy.isMedia(request, entry, head, start)) {
      approved(request, entry, head);
      adviseOnHeaders(request);
      if (head.status() == 200 && length > 0) {
        pathTokens.fetched(
            Urls.withoutQuery(request.place()).replaceFirst("^[a-z]+://[^/]*", ""),
            length + " " + head.strongValidator());
      }
    }
  }

  /** The origin has answered this request with media, whole or in part. */
  public void approved(ObjectRequest request, PlaylistEntry entry, Head head) {
    accepted(request);
    boolean variesByAll = head.headers().tokens("Vary").contains("*");
    boolean marked = SharePolicy.isMarkedPrivate(head);
    evidence.noteMarking(entry.track(), marked);
    if (variesByAll) {
      advice.varies("*");
    } else if (marked && !policy.options().privateMedia()) {
      advice.markedPrivate(
          CacheControl.of(head.headers()).has("no-store") ? "no-store" : "private");
    }
    if (request.hasCredentials() && head.headers().has("Vary")) {
      evidence.add(entry.track(), Matching.ofVary(head));
      credentialNames(request)
          .filter(name -> head.headers().tokens("Vary").contains(name.toLowerCase(Locale.ROOT)))
          .forEach(advice::varies);
    }
  }

  /** A viewer's own file and another's were equal, byte for byte. */
  public void matched(SessionId stream, Set<String> differences) {
    evidence.add(stream, Evidence.ofHarmless(differences));
    evidence.noteMatch(stream, true);
  }

  /** Their heads showed them to be two files. */
  public void strangers(SessionId stream) {
    if (evidence.noteMatch(stream, false)) {
      advice.otherFiles();
    }
  }

  /** Their heads agreed, and their bytes did not. */
  public void mismatched(SessionId stream, Set<String> differences) {
    Evidence news = Matching.ofMismatch(differences, evidence.of(stream));
    evidence.add(stream, news);
    if (news.differs()) {
      advice.otherBytes();
    }
  }

  private Stream<String> credentialNames(ObjectRequest request) {
    return policy.options().credentials().only(request.headers()).fields().stream()
        .map(Headers.Field::name)
        .filter(name -> PRINTABLE_NAME.matcher(name).matches());
  }

  private void adviseOnHeaders(ObjectRequest request) {
    credentialNames(request)
        .filter(name -> !CredentialHeaders.isNamedAsOne(name))
        .limit(1)
        .forEach(advice::unknownHeader);
  }

  private void refused(ObjectRequest request) {
    if (AddressBinding.isIn(request.url())) {
      advice.boundToAddress();
    } else if (!anyAccepted && !request.tokens().isEmpty()) {
      if (refused.size() < REFUSED_VIEWERS) {
        refused.add(policy.credentialsOf(request));
      }
      if (refused.size() >= REFUSED_VIEWERS) {
        advice.tokensRefused();
      }
    }
  }

  private void redirected(String location) {
    boolean video = MediaTypes.hasMediaName(location) || Listings.hasListingName(location);
    if (video && location.startsWith("http") && !served.test(location)) {
      advice.hostNotAllowed(
          Urls.resolve(location, "/")
              .replaceFirst("(?s)^[a-z]+://(?:.*@)?([A-Za-z0-9.:\\[\\]_-]{0,255}).*", "$1"));
    }
  }
}
