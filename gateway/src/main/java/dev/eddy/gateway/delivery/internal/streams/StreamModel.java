package dev.eddy.gateway.delivery.internal.streams;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.ByteRange;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.delivery.internal.request.PlaylistEntry;
import dev.eddy.gateway.internal.credentials.Queries;
import dev.eddy.gateway.internal.viewers.ViewerTable;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.PieceRun;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.internal.stream.UrlTemplate;
import dev.eddy.hls.playlist.Urls;
import dev.eddy.p2p.SessionId;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The streams that this node's viewers watch. It has a limit in bytes, and forgets what nobody has
 * used of late. Any thread may look a URL up; the node's loop does the rest. Times are in
 * milliseconds.
 */
@SuppressWarnings(
    "ReferenceEquality") // One reload is told from another by identity, which is quick.
public final class StreamModel {
  private static final long MAX_BYTES = 12 << 20;

  /** How long a listing is kept after its last use: one that has been played may only be paused. */
  private static final long OPENED_MILLIS = 60_000;

  private static final long PLAYED_MILLIS = 600_000;

  /** Of earlier reloads' URLs and templates, so many stay. */
  private static final int MAX_FORMER = 64;

  private static final int MAX_MIRRORS = 256;
  private static final long MAX_RESTARTS_BYTES = 1 << 20;

  /** In one viewer's listing, a parameter's value of this length may be a token. */
  private static final int SHORTEST_TOKEN = 8;

  private final InstantSource clock;
  private final UrlIndex urls = new UrlIndex();

  /** By name, the least lately read first. */
  private final Map<String, KnownListing> listings = new LinkedHashMap<>();

  private final Map<String, KnownListing.Role> roles = new ConcurrentHashMap<>();

  /**
   * The listing that last named a playlist in each folder, whose stream a stray file there is
   * counted with.
   */
  private final Map<String, KnownListing> folders = new ConcurrentHashMap<>();

  private final Cache<SessionId, Long> restarts =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_RESTARTS_BYTES)
          .<SessionId, Long>weigher((id, at) -> 150 + id.url().length())
          .build();

  /** Hosts to which viewers are redirected or steered, so that each has the same files. */
  private final Set<String> mirrors = ConcurrentHashMap.newKeySet();

  private long bytes;
  private long serial;

  public StreamModel(InstantSource clock) {
    this.clock = clock;
  }

  /**
   * The URL or template, less the parameters that may be tokens of no known scheme, and those that
   * name a moment of a playlist.
   */
  public static String nameOf(String place) {
    return place.indexOf('?') < 0
        ? place
        : Queries.withoutPairs(
            place,
            pair ->
                pair.startsWith("_HLS_")
                    || (pair.length() - pair.indexOf('=') > SHORTEST_TOKEN
                        && pair.indexOf('<') < 0));
  }

  public PlaylistEntry lookup(ObjectRequest request) {
    return lookup(request.place(), request.key().range());
  }

  /** What is known of a URL less its tokens, or else what its name suggests. */
  public PlaylistEntry lookup(String place, @Nullable ByteRange range) {
    String plain =
        place.indexOf('?') < 0 ? place : Queries.without(place, name -> name.startsWith("_HLS_"));
    Filed.Match exact = urls.find(plain, range);
    Filed.Match match =
        exact != null || nameOf(plain).equals(plain) ? exact : urls.find(nameOf(plain), range);
    if (match == null) {
      return guess(place);
    }
    Filed filed = match.filed();
    KnownListing listing = filed.listing();
    KnownListing.Reload reload = filed.reload();
    KnownListing.Role role = roles.get(listing.name);
    Piece piece = match.piece();
    long now = clock.millis();
    use(listing, piece, now);
    if (role != null) {
      use(role.master(), piece, now);
    }
    SessionId session = role == null ? listing.id : role.master().id;
    boolean forAll = exact != null && reload.forAll();
    Track track = filed.track();
    if (track == null) {
      return new PlaylistEntry(
          piece.kind(),
          session,
          listing.id,
          null,
          null,
          piece.kind() == Piece.Kind.LISTING ? 0 : restartOf(listing.id),
          false,
          forAll);
    }
    Presentation whole = reload.presentation();
    Placement placement =
        new Placement(
            piece,
            track,
            role == null ? track.kind() : role.kind(),
            listing.name,
            whole.extent(),
            whole.numbered(),
            reload.zeroAt(),
            role == null
                ? reload
                    .ladders()
                    .getOrDefault(track.kind(), Placement.Bitrates.UNKNOWN)
                    .from(track)
                : role.ladder());
    return new PlaylistEntry(
        piece.kind(),
        session,
        idOf(listing.id, track),
        piece.kind().isTimed() ? Duration.ofMillis(piece.duration()) : null,
        placement,
        Math.max(restartOf(listing.id), reload.notBefore(piece, now)),
        whole.extent().isLive() && piece.range() != null,
        forAll);
  }

  /** Names a track of this listing to other nodes. */
  public static SessionId idOf(SessionId listing, Track track) {
    return track.id().isEmpty() ? listing : new SessionId(listing + "#" + track.id());
  }

  private static void use(KnownListing listing, Piece piece, long now) {
    listing.use(now);
    if (!listing.played && piece.kind().isTimed()) {
      listing.played = true;
    }
  }

  private PlaylistEntry guess(String place) {
    String path = Urls.withoutQuery(place);
    Piece.Kind kind =
        Listings.hasListingName(place)
            ? Piece.Kind.LISTING
            : path.regionMatches(true, path.length() - ".key".length(), ".key", 0, ".key".length())
                ? Piece.Kind.KEY
                : Piece.Kind.DATA;
    SessionId folder = new SessionId(Urls.folder(path));
    KnownListing beside = folders.get(folder.url());
    return new PlaylistEntry(
        kind,
        kind == Piece.Kind.LISTING ? new SessionId(path) : beside == null ? folder : beside.id,
        folder,
        null,
        null,
        restartOf(folder),
        false,
        false);
  }

  private long restartOf(SessionId id) {
    return restarts.estimatedSize() == 0
        ? 0
        : Objects.requireNonNullElse(restarts.getIfPresent(id), 0L);
  }

  /** What the listing that names this one has for it; null if none does. */
  public ListingRead.@Nullable Context contextOf(String place) {
    KnownListing.Role role = roles.get(nameOf(place));
    Filed.Match named = role != null ? null : urls.find(place, null);
    named = role != null || named != null ? named : urls.find(nameOf(place), null);
    return role != null
        ? role.master().context
        : named == null ? null : named.filed().listing().context;
  }

  /** The master playlist that leads to this track, or else its own playlist or manifest. */
  public String streamOf(SessionId playlist) {
    String listing = Urls.withoutQuery(playlist.url());
    KnownListing.Role role = roles.get(listing);
    return role == null ? listing : role.master().id.url();
  }

  /** The reload that is for everyone; or the last few viewers' own, latest first. */
  public Collection<Edition> editions(String name) {
    KnownListing listing = listings.get(name);
    return listing == null ? List.of() : listing.editions;
  }

  public void noteMirror(String host) {
    if (mirrors.size() < MAX_MIRRORS) {
      mirrors.add(host);
    }
  }

  public boolean isMirror(Supplier<String> host) {
    return !mirrors.isEmpty() && mirrors.contains(host.get());
  }

  /** This URL has proved to be a listing. */
  public KnownListing noteListing(String place) {
    KnownListing known = listings.get(nameOf(place));
    if (known != null) {
      return known;
    }
    Extent nothing = new Extent(Extent.State.INDEX, Duration.ZERO, null, 0, 0, 0, null);
    Presentation empty = new Presentation(nothing, List.of(), List.of(), true, false);
    return learn(
        new ListingRead(
            place,
            empty,
            empty,
            new ListingRead.Context(nameOf(place), Map.of()),
            "",
            null,
            clock.millis(),
            null),
        0);
  }

  /** {@code restartedAt} is when its encoder began again, if this reload shows that; else 0. */
  public KnownListing learn(ListingRead read, long restartedAt) {
    String name = nameOf(read.place());
    KnownListing listing =
        Objects.requireNonNullElseGet(
            listings.remove(name), () -> new KnownListing(name, read.context()));
    listings.put(name, listing);
    listing.usedAt = clock.millis();
    if (restartedAt > 0) {
      restarts.put(listing.id, restartedAt);
      restarts.put(new SessionId(Urls.folder(listing.id.url())), restartedAt);
    }
    file(
        listing,
        listing.reloaded(read, restartedAt > 0, reusesName(listing, read.shared()), ++serial));
    makeRoom(listing);
    return listing;
  }

  /** The segments of a file, which its index has given. */
  public void learn(Placement index, PieceRun segments) {
    KnownListing listing = listings.get(index.listing());
    KnownListing.Reload reload = listing == null ? null : listing.latest;
    if (listing != null && reload != null) {
      Presentation old = reload.presentation();
      List<Track> tracks =
          old.tracks().stream()
              .map(
                  track ->
                      track.equals(index.track())
                          ? track.with(
                              Stream.concat(track.runs().stream(), Stream.of(segments)).toList())
                          : track)
              .toList();
      listing.latest =
          new KnownListing.Reload(
              new Presentation(old.extent(), tracks, old.others(), old.numbered(), old.steered()),
              reload.forAll(),
              ++serial,
              reload.zeroAt(),
              reload.ladders(),
              reload.absentAt());
      file(listing, listing.latest);
      makeRoom(listing);
    }
  }

  /** Whether its newest segment has the URL of one that has left the playlist. */
  private boolean reusesName(KnownListing listing, Presentation next) {
    Piece newest =
        next.numbered() && next.extent().isLive() && !next.tracks().isEmpty()
            ? next.tracks().get(0).last(Piece.Kind.SEGMENT)
            : null;
    Filed.Match earlier =
        newest == null || newest.range() != null ? null : urls.find(newest.url(), null);
    return earlier != null
        && earlier.filed().listing() == listing
        && earlier.piece().number() < next.extent().first();
  }

  private void file(KnownListing listing, KnownListing.Reload reload) {
    Presentation presentation = reload.presentation();
    List<PieceRun> others = new ArrayList<>(presentation.others());
    disown(listing);

    for (Track track : presentation.tracks()) {
      file(listing, reload, track.runs(), track);
      String own = track.listing();
      if (own != null && !nameOf(own).equals(listing.name)) {
        others.add(PieceRun.of(Piece.Kind.LISTING, own, null));
        listing.children.add(nameOf(own));
        folders.put(Urls.folder(Urls.withoutQuery(own)), listing);
        roles.put(
            nameOf(own),
            new KnownListing.Role(
                listing,
                track.kind(),
                reload
                    .ladders()
                    .getOrDefault(track.kind(), Placement.Bitrates.UNKNOWN)
                    .from(track)));
      }
    }
    file(listing, reload, others, null);
    if (urls.find(listing.name, null) == null) {
      // That it is a listing does not make its query public.
      KnownListing.Reload own =
          new KnownListing.Reload(presentation, false, 0, 0, Map.of(), reload.absentAt());
      file(listing, own, List.of(PieceRun.of(Piece.Kind.LISTING, listing.name, null)), null);
    }
    long former = listing.filed.values().stream().filter(filed -> filed.reload() != reload).count();
    for (Iterator<Filed> oldest = listing.filed.values().iterator();
        former-- > MAX_FORMER;
        oldest.remove()) {
      urls.remove(oldest.next());
    }
  }

  private void file(
      KnownListing listing,
      KnownListing.Reload reload,
      List<PieceRun> runs,
      @Nullable Track track) {
    Map<UrlTemplate, List<PieceRun>> alike =
        runs.stream()
            .collect(Collectors.groupingBy(PieceRun::url, LinkedHashMap::new, Collectors.toList()));
    alike.forEach(
        (url, same) -> {
          Filed filed = new Filed(url, same, track, listing, reload);
          urls.add(filed, listing.filed.remove(url));
          listing.filed.put(url, filed);
        });
  }

  /** The least lately read go first, but what is being played is passed over once. */
  private void makeRoom(KnownListing grown) {
    reweigh(grown);
    for (int chances = listings.size(); bytes > MAX_BYTES && listings.size() > 1; chances--) {
      KnownListing oldest = listings.values().iterator().next();
      listings.remove(oldest.name);
      if (oldest == grown
          || (chances > 0 && oldest.played && clock.millis() - oldest.usedAt < ViewerTable.GONE)) {
        listings.put(oldest.name, oldest);
      } else {
        forget(oldest);
      }
    }
  }

  private void reweigh(KnownListing listing) {
    bytes -= listing.bytes;
    listing.bytes = listing.weigh();
    bytes += listing.bytes;
  }

  private void disown(KnownListing master) {
    for (String child : master.children) {
      roles.computeIfPresent(child, (name, role) -> role.master() == master ? null : role);
      folders.remove(Urls.folder(Urls.withoutQuery(child)), master);
    }
    master.children.clear();
  }

  private void forget(KnownListing listing) {
    listing.forgotten = true;
    listing.filed.values().forEach(urls::remove);
    disown(listing);
    listing.filed.clear();
    listing.editions.clear();
    listing.latest = null;
    bytes -= listing.bytes;
  }

  /**
   * Forgets what nobody has used of late, and the URLs of viewers who have left. False if nothing
   * is left.
   */
  public boolean sweep() {
    long now = clock.millis();
    for (Iterator<KnownListing> all = listings.values().iterator(); all.hasNext(); ) {
      KnownListing listing = all.next();
      if (now - listing.usedAt > (listing.played ? PLAYED_MILLIS : OPENED_MILLIS)) {
        forget(listing);
        all.remove();
      } else if (listing.editions.removeIf(
          edition -> edition.reader() != null && now - edition.usedAt > ViewerTable.GONE)) {
        reweigh(listing);
      }
    }
    return !listings.isEmpty();
  }

  /** Roughly what it takes of the heap. */
  public long bytes() {
    return bytes;
  }
}
