package dev.eddy.gateway.internal.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import dev.eddy.cache.HttpDate;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.credentials.AddressBinding;
import dev.eddy.hls.internal.listing.UnreadableException;
import dev.eddy.hls.internal.readers.Listings;
import dev.eddy.hls.internal.stream.Extent;
import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.hls.internal.stream.Piece;
import dev.eddy.hls.internal.stream.Placement;
import dev.eddy.hls.internal.stream.Presentation;
import dev.eddy.hls.internal.stream.Track;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Urls;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.CookieManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One viewer, with cookies of its own, who asks only the temporary node. Messages hold no URL,
 * since that may have a token.
 */
final class TrialViewer {
  private static final Duration PATIENCE = Duration.ofSeconds(15);
  private static final int MAX_HOPS = 8;
  private static final int MAX_PLAYLIST_BYTES = 16 << 20;

  /** A live player starts so many segments from the end. */
  private static final int LIVE_SEGMENTS = 3;

  private static final int MAX_SEGMENTS = 100_000;

  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .cookieHandler(new CookieManager())
          .build();
  private final String node;
  private final List<Headers.Field> headers;

  /**
   * Of the stream that was opened: null unless it is of low latency; and 0 until a listing or a
   * segment tells.
   */
  private @Nullable LowLatency lowLatency;

  private long bitrate;

  TrialViewer(String node, List<Headers.Field> headers) {
    this.node = node;
    this.headers = headers;
  }

  /**
   * Follows redirects and the first rendition, and gives the segments to try: a title's from its
   * middle on, since episodes may share their opening. Null if the stream leads past the node.
   */
  @Nullable List<Piece> open(String path) throws IOException, InterruptedException {
    String url = node + path;
    for (int hop = 0; hop < MAX_HOPS && url.startsWith(node + "/"); hop++) {
      HttpResponse<InputStream> response = send(url, null);
      try (InputStream body = response.body()) {
        String location = response.headers().firstValue("Location").orElse(null);
        if (response.statusCode() / 100 == 3 && location != null) {
          url = Urls.resolve(url, location);
          continue;
        }
        byte[] text = check(response, "the playlist").readNBytes(MAX_PLAYLIST_BYTES);
        Presentation stream = read(text, url);
        lowLatency = stream.extent().isLive() ? stream.extent().lowLatency() : null;
        bitrate =
            Math.max(
                bitrate,
                Placement.Bitrates.of(stream.tracks(), Track.Kind.VIDEO).highest()
                    + Placement.Bitrates.of(stream.tracks(), Track.Kind.AUDIO).highest());
        Track track = stream.tracks().stream().min(Comparator.comparing(Track::kind)).orElse(null);
        if (track != null && track.listing() != null) {
          url = track.listing();
          continue;
        }
        Extent extent = stream.extent();
        long now =
            Objects.requireNonNullElseGet(
                HttpDate.parse(response.headers().firstValue("Date").orElse(null)),
                System::currentTimeMillis);
        long edge = now - Objects.requireNonNullElse(extent.startedAt(), 0L);
        List<Piece> segments =
            track == null
                ? List.of()
                : track.available(extent, edge, extent.isLive() ? LIVE_SEGMENTS : MAX_SEGMENTS);
        Piece index = track == null ? null : track.last(Piece.Kind.INDEX);
        if (segments.isEmpty() && index == null) {
          throw new IOException("the playlist lists nothing yet: is the stream running?");
        }
        return index != null
            ? List.of(index)
            : segments.subList(extent.isLive() ? 0 : segments.size() / 2, segments.size());
      }
    }
    if (url.startsWith(node + "/")) {
      throw new IOException("the playlist redirects or nests over " + MAX_HOPS + " times");
    }
    return null;
  }

  @Nullable UploadNeed uploadNeed() {
    return lowLatency == null ? null : new UploadNeed(lowLatency, bitrate);
  }

  private static Presentation read(byte[] text, String url) throws IOException {
    if (Listings.sniff(text) != Playlist.Sniff.YES) {
      throw new IOException(
          "that URL is not an HLS playlist or a DASH manifest: give the .m3u8 or .mpd that a player would open");
    }
    try {
      return Listings.read(text, url, Map.of()).presentation();
    } catch (UnreadableException e) {
      throw new IOException("the manifest cannot be read, since " + e.getMessage(), e);
    }
  }

  /**
   * A segment that has been played.
   *
   * @param path at the node, with no query
   */
  record Played(String path, String cacheStatus, Cid hash) {
    /** Whether it was fetched for its viewer alone, as a stream's first match is. */
    boolean wasCompared() {
      return cacheStatus.endsWith("origin-private");
    }

    boolean wasShared() {
      return cacheStatus.matches(".*Eddy; (hit|fwd=stale).*");
    }
  }

  /** Null if it leads past the node. */
  @Nullable Played play(Piece segment) throws IOException, InterruptedException {
    String url = segment.url();
    if (!url.startsWith(node + "/")) {
      return null;
    }
    HttpResponse<InputStream> response = send(url, segment.range());
    try (InputStream body = response.body()) {
      if (response.statusCode() / 100 == 3) {
        return null;
      }
      byte[] start = check(response, "a segment").readNBytes(MAX_PLAYLIST_BYTES);
      long length = start.length + body.transferTo(OutputStream.nullOutputStream());
      bitrate =
          bitrate > 0 || segment.duration() == 0 ? bitrate : 8_000 * length / segment.duration();
      return new Played(
          Urls.withoutQuery(url).substring(node.length()),
          response.headers().firstValue("Cache-Status").orElse(""),
          Cid.of(ByteBuffer.wrap(start)));
    }
  }

  private HttpResponse<InputStream> send(String url, @Nullable ByteRange range)
      throws IOException, InterruptedException {
    try {
      String escaped =
          Pattern.compile("[\"<>\\\\^`{|}]")
              .matcher(Urls.asRequested(url))
              .replaceAll(found -> "%%%02X".formatted((int) found.group().charAt(0)));
      HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(escaped)).timeout(PATIENCE);
      headers.forEach(field -> request.header(field.name(), field.value()));
      if (range != null) {
        request.header("Range", range.toHeader());
      }
      return client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
    } catch (IllegalArgumentException e) {
      throw new IOException("a URL of the stream, or a --header, is malformed", e);
    }
  }

  private static InputStream check(HttpResponse<InputStream> response, String what)
      throws IOException {
    int status = response.statusCode();
    if (status == 200 || status == 206) {
      return response.body();
    }
    String text = new String(response.body().readNBytes(512), UTF_8).strip();
    if (text.startsWith("Eddy: ")) {
      throw new IOException(text.substring("Eddy: ".length()));
    }
    throw new IOException(
        status == 401 || status == 403
            ? "the origin refused "
                + what
                + " with "
                + status
                + ": "
                + refusalCause(response.uri().toString())
            : "the origin answered " + status + " for " + what);
  }

  private static String refusalCause(String url) {
    if (AddressBinding.isIn(url)) {
      return "its token is bound to one address, and the origin sees this machine's; "
          + AdviceLog.ADDRESS_CURE;
    }
    return "give a URL whose token is still good, or --header"
        + (url.contains("?")
            ? "; a token that is bound to its viewer's address works only from there"
            : "");
  }
}
