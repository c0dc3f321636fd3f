package dev.eddy.gateway.delivery.internal.sharing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.eddy.cache.Freshness;
import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.Sharing;
import dev.eddy.gateway.delivery.internal.request.Audience;
import dev.eddy.gateway.delivery.internal.request.GuardedKeys;
import dev.eddy.gateway.delivery.internal.request.Imprint;
import dev.eddy.gateway.delivery.internal.request.MediaTypes;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.delivery.internal.streams.ListingRead;
import dev.eddy.gateway.internal.credentials.CredentialHeaders;
import dev.eddy.gateway.internal.credentials.Digests;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.gateway.internal.credentials.UrlTokens;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.manifest.Manifest;
import dev.eddy.hls.playlist.Urls;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The one rule for who may have what. A request sets the widest {@link Audience} of its answer, and
 * the answer may narrow it. In doubt the audience is one viewer, who is then served as the origin
 * would. Thread-safe; no I/O.
 */
public final class SharePolicy {
  /** An AES-128 key's length. A body of just this length is taken for one, listed or not. */
  public static final int KEY_LENGTH = 16;

  /** So much of a body is looked at before it is shared among approved viewers. */
  public static final int INSPECTED_BYTES = 1024;

  /** Outside a stream, a value up to this long selects a file and guards nothing. */
  private static final int GUESSABLE_LENGTH = 3;

  private static final Pattern WEB_PAGE = Pattern.compile("(?is)\\s*<(!doctype html|html)");

  private final UrlTokens tokens;
  private final Knowledge known;
  private final Places places;
  private volatile ShareOptions options;

  /** {@code origin} is the URL of {@code --origin}. */
  public SharePolicy(String origin, UrlTokens tokens, Knowledge known, ShareOptions options) {
    this.tokens = tokens;
    this.known = known;
    this.places = new Places(origin);
    this.options = options;
  }

  public ShareOptions options() {
    return options;
  }

  public void use(ShareOptions other) {
    options = other;
  }

  /**
   * The request with the audience that it can have, and the key under which that audience finds it.
   */
  public ObjectRequest route(ObjectRequest asked) {
    ShareOptions chosen = options;
    String url = asked.key().url();
    if (GuardedKeys.isGuarded(url)) {
      return forOne(asked, Urls.withoutQuery(url), Audience.Reason.NOT_MEDIA);
    }
    String place = tokens.place(url);
    boolean credential =
        chosen.credentials().any(asked.headers()) || !place.equals(url) || hasOwnQuery(place);
    boolean mirrored = known.isMirrored(url);
    if (!credential && !mirrored && !chosen.privateMedia() && asked.tokens().isEmpty()) {
      return asked;
    }
    PlaylistEntry entry = known.entry(place, asked.key().range());
    boolean media =
        entry.isListedMedia()
            || (!entry.isPlaylist() && !entry.isKey() && MediaTypes.hasMediaName(place));
    Prospect prospect = known.prospect(entry.track());
    // A parameter that the operator ignores needs no approval, but a playlist may still differ by
    // it.
    boolean personalPlaylist = entry.isPlaylist() && !asked.tokens().isEmpty();
    boolean mayBeMarked = chosen.privateMedia() && prospect != Prospect.CACHEABLE;
    if (!credential && !personalPlaylist && !(media && (mirrored || mayBeMarked))) {
      return asked;
    }
    if (!asked.alone() && (!chosen.originAccess() || known.isPinned(asked))) {
      return with(
          asked,
          asked.key(),
          url,
          chosen.credentials().without(asked.headers()),
          asked.tokens(),
          Audience.EVERYONE);
    }
    if (!media) {
      return forOne(asked, place, entry.isKey() ? Audience.Reason.KEY : Audience.Reason.NOT_MEDIA);
    }
    if (prospect == Prospect.ALWAYS_MARKED && !chosen.privateMedia()) {
      return forOne(asked, place, Audience.Reason.MARKED_PRIVATE);
    }
    Evidence evidence = known.evidence(entry.track());
    Imprint asker = places.imprint(asked, place, mirrored, chosen.credentials());
    if (evidence.differs()
        || prospect == Prospect.PERSONAL
        || asker.digests().size() > Evidence.MAX_NAMES) {
      return forOne(asked, place, Audience.Reason.DIFFERS);
    }
    if (Places.selectsByCredential(asker, evidence)) {
      return forOne(asked, place, Audience.Reason.VARIES);
    }
    ObjectKey key = places.key(asked, place, asker, evidence, chosen.matchUrls());
    return with(
        asked,
        key,
        place,
        asked.headers(),
        tokensOf(asked, place),
        new Audience.Approved(asker, evidence.selecting()));
  }

  /**
   * Whether the origin must be asked about a viewer before that viewer gets what is for everyone.
   */
  public boolean authorizes(ObjectRequest routed) {
    return options.authorize() && routed.audience() instanceof Audience.Everyone;
  }

  private static ObjectRequest forOne(ObjectRequest asked, String place, Audience.Reason reason) {
    ObjectKey key = ObjectKey.of(place).withRange(asked.key().range());
    return with(
        asked, key, place, asked.headers(), tokensOf(asked, place), new Audience.OneViewer(reason));
  }

  private static ObjectRequest with(
      ObjectRequest asked,
      ObjectKey key,
      String place,
      Headers headers,
      List<String> tokens,
      Audience audience) {
    return new ObjectRequest(
        key, place, asked.url(), headers, tokens, audience, asked.notBefore(), asked.alone());
  }

  private boolean hasOwnQuery(String place) {
    if (place.indexOf('?') < 0) {
      return false;
    }
    String plain = Queries.without(place, name -> name.startsWith("_HLS_"));
    PlaylistEntry entry = known.entry(plain, null);
    if (!plain.contains("?") || entry.forAll()) {
      return false;
    }
    return entry.kind() != Piece.Kind.DATA
        || Queries.parameters(plain).stream()
            .anyMatch(
                pair ->
                    pair.length() - Queries.name(pair).length() > GUESSABLE_LENGTH + 1
                        || Queries.name(pair).length() > 4 * GUESSABLE_LENGTH);
  }

  private static List<String> tokensOf(ObjectRequest asked, String place) {
    List<String> all = new ArrayList<>(asked.tokens());
    for (String pair : Queries.parameters(asked.key().url())) {
      if (!pair.startsWith("_HLS_")) {
        all.add(pair);
      }
    }
    String path = Urls.withoutQuery(asked.url());
    if (!path.equals(Urls.withoutQuery(place))) {
      all.add("path=" + path);
    }
    return all;
  }

  /**
   * The audience of the origin's answer, which is no playlist.
   *
   * @param length of the body; -1 while it is unknown
   * @param start the body's first bytes, up to {@link #INSPECTED_BYTES}
   */
  public Audience ofFile(
      ObjectRequest request, PlaylistEntry entry, Head head, long length, byte[] start) {
    if (request.audience() instanceof Audience.OneViewer) {
      return request.audience();
    }
    if (entry.isKey() || (head.status() != 206 && length == KEY_LENGTH)) {
      return new Audience.OneViewer(Audience.Reason.KEY);
    }
    if (!head.hasContent()) {
      boolean forAll =
          !request.hasCredentials()
              && !head.headers().has("Location")
              && Sharing.allows(Headers.NONE, head);
      return forAll ? Audience.EVERYONE : new Audience.OneViewer(Audience.Reason.NO_CONTENT);
    }
    boolean media = isMedia(request, entry, head, start);
    Audience.Reason reason =
        request.audience() instanceof Audience.Approved approved
            ? whyNotForApproved(request, approved, head, media, start)
            : whyNotForEveryone(request, entry, head, media);
    return reason == null ? request.audience() : new Audience.OneViewer(reason);
  }

  private static Audience.@Nullable Reason whyNotForEveryone(
      ObjectRequest request, PlaylistEntry entry, Head head, boolean media) {
    // Such as a login page, in answer to a token that the operator ignores, or to this one viewer.
    if (!media
        && (entry.isListedMedia() || MediaTypes.hasMediaName(request.place()))
        && request.hasCredentials()) {
      return Audience.Reason.NOT_MEDIA;
    }
    // A cookie that media sets is left out for others, and does not make it private.
    return Sharing.allows(Headers.NONE, media ? Sharing.forOthers(head) : head)
        ? null
        : Audience.Reason.MARKED_PRIVATE;
  }

  private Audience.@Nullable Reason whyNotForApproved(
      ObjectRequest request, Audience.Approved approved, Head head, boolean media, byte[] start) {
    // The node fetches a publisher's manifest for itself, with a viewer's credentials.
    if (!media && !request.place().endsWith("/" + Manifest.NAME)) {
      return Audience.Reason.NOT_MEDIA;
    }
    if (head.headers().tokens("Vary").contains("*")
        || !approved.selecting().containsAll(Places.varying(head))) {
      return Audience.Reason.VARIES;
    }
    if (isMarkedPrivate(head) && !options.privateMedia()) {
      return Audience.Reason.MARKED_PRIVATE;
    }
    return echoesCredential(request, start) ? Audience.Reason.ECHOES_CREDENTIAL : null;
  }

  /** Such a body is this viewer's alone, and would put the credential on the disk. */
  private boolean echoesCredential(ObjectRequest request, byte[] start) {
    String text = new String(start, ISO_8859_1);
    return Queries.isEchoed(request.tokens(), text::contains)
        || options.credentials().only(request.headers()).fields().stream()
            .anyMatch(
                field ->
                    field.value().length() >= Places.SHORTEST_TOKEN
                        && text.contains(field.value()));
  }

  /** Whether the response is audio, video, subtitles or an image, and not a page in their place. */
  public static boolean isMedia(
      ObjectRequest request, PlaylistEntry entry, Head head, byte[] start) {
    return head.hasContent()
        && MediaTypes.isMedia(request.place(), head, entry.isListedMedia())
        && !WEB_PAGE.matcher(new String(start, ISO_8859_1)).lookingAt();
  }

  public static boolean isMarkedPrivate(Head head) {
    return !Sharing.allows(Headers.NONE, Sharing.forOthers(head));
  }

  /**
   * The audience of a playlist from the origin. {@code listed} is null for a patch, and {@code end}
   * is where redirects led.
   */
  public static Audience ofPlaylist(
      ObjectRequest request, Head head, @Nullable Presentation listed, String end) {
    if (request.hasCredentials()) {
      return new Audience.OneViewer(Audience.Reason.NOT_MEDIA);
    }
    if (!Sharing.allows(Headers.NONE, head)) {
      return new Audience.OneViewer(Audience.Reason.MARKED_PRIVATE);
    }
    boolean session =
        head.headers().has("Set-Cookie")
            || isRedirectedToSession(request, end)
            || (listed != null
                && listed.offersRenditions()
                && Objects.requireNonNullElse(Freshness.statedLifetime(head.headers(), 0), 0L) == 0
                && listed
                    .urls()
                    .anyMatch(
                        url ->
                            UrlTokens.mayNameSession(
                                beyond(Urls.folder(Urls.withoutQuery(end)), url.text()))));
    return session ? new Audience.OneViewer(Audience.Reason.OPENS_SESSION) : Audience.EVERYONE;
  }

  /** A folder that the viewer has named itself opens no session. */
  private static String beyond(String folder, String url) {
    int common = 0;
    while (common < folder.length() && url.regionMatches(common, folder, common, 1)) {
      common++;
    }
    return url.substring(url.lastIndexOf('/', common - 1) + 1);
  }

  /**
   * Whether the operator may pin a playlist that the node has fetched for itself, with any session
   * in it.
   */
  public static boolean mayPin(ObjectRequest request, Head head) {
    return !request.hasCredentials()
        && Sharing.allows(Headers.NONE, head)
        && !head.headers().has("Set-Cookie");
  }

  /**
   * Whether redirects have added a parameter or a token. The player is then to reload that URL, as
   * it would directly.
   */
  public static boolean isRedirectedToSession(ObjectRequest request, String end) {
    return !Queries.parameters(request.url()).containsAll(Queries.parameters(end))
        || (UrlTokens.mayNameSession(Urls.withoutQuery(end))
            && !UrlTokens.mayNameSession(Urls.withoutQuery(request.url())));
  }

  /** The same for two requests only if their credentials are, whatever their files. */
  public String credentialsOf(ObjectRequest request) {
    return Digests.of(
        String.join("&", request.tokens()),
        Digests.of(options.credentials().only(request.headers())));
  }

  /**
   * The same for two requests only if nothing in their URLs and headers lets the origin tell them
   * apart.
   */
  public String identityOf(ObjectRequest request) {
    return Digests.of(
        Queries.without(request.url(), "CMCD"::equals),
        String.valueOf(request.key().range()),
        Digests.of(options.credentials().only(request.headers())),
        Digests.of(CredentialHeaders.describing(request.headers())));
  }

  /**
   * Whether a URL from the playlist that one request got may be sent with another's headers: they
   * must describe the same viewer, and bring no other credential.
   */
  public boolean isSameViewer(ListingRead.Reader playlist, Headers segment) {
    ListingRead.Reader asker = readerOf(segment);
    return playlist.description().equals(asker.description())
        && (!options.credentials().any(segment)
            || playlist.credentials().equals(asker.credentials()));
  }

  public ListingRead.Reader readerOf(Headers headers) {
    return new ListingRead.Reader(
        Digests.of(CredentialHeaders.describing(headers)),
        Digests.of(options.credentials().only(headers)));
  }
}
