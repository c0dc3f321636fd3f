package dev.eddy.gateway.internal.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.eddy.cache.ByteRange;
import dev.eddy.cache.Cid;
import dev.eddy.cache.Headers;
import dev.eddy.gateway.internal.advice.AdviceLog;
import dev.eddy.gateway.internal.credentials.AddressBinding;
import dev.eddy.hls.playlist.Playlist;
import dev.eddy.hls.playlist.Reference;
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
import java.util.List;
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

  /**
   * A media playlist, and the segments to try: a title's are from its middle on, since episodes may
   * share their opening.
   */
  record Listing(String url, List<Reference> segments) {}

  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .cookieHandler(new CookieManager())
          .build();
  private final String node;
  private final List<Headers.Field> headers;

  TrialViewer(String node, List<Headers.Field> headers) {
    this.node = node;
    this.headers = headers;
  }

  /** Follows redirects and the first rendition. Null if the stream leads past the node. */
  @Nullable Listing open(String path) throws IOException, InterruptedException {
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
        if (Playlist.sniff(text) != Playlist.Sniff.YES) {
          throw new IOException(
              "that URL is not an HLS playlist: give the .m3u8 that a player would open");
        }
        Playlist playlist = Playlist.parse(text);
        Reference.Kind wanted =
            playlist.type() == Playlist.Type.MASTER
                ? Reference.Kind.PLAYLIST
                : Reference.Kind.SEGMENT;
        List<Reference> entries =
            playlist.references().stream().filter(each -> each.kind() == wanted).toList();
        if (entries.isEmpty()) {
          throw new IOException("the playlist lists nothing yet: is the stream running?");
        }
        if (wanted == Reference.Kind.SEGMENT) {
          return new Listing(
              url,
              playlist.type() == Playlist.Type.LIVE
                  ? entries.subList(Math.max(0, entries.size() - 3), entries.size())
                  : entries.subList(entries.size() / 2, entries.size()));
        }
        url = Urls.resolve(url, entries.get(0).uri());
      }
    }
    if (url.startsWith(node + "/")) {
      throw new IOException("the playlist redirects or nests over " + MAX_HOPS + " times");
    }
    return null;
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
  @Nullable Played play(Listing listing, Reference segment)
      throws IOException, InterruptedException {
    String url = Urls.resolve(listing.url, segment.uri());
    if (!url.startsWith(node + "/")) {
      return null;
    }
    HttpResponse<InputStream> response = send(url, segment.range());
    try (InputStream body = response.body()) {
      if (response.statusCode() / 100 == 3) {
        return null;
      }
      byte[] start = check(response, "a segment").readNBytes(MAX_PLAYLIST_BYTES);
      body.transferTo(OutputStream.nullOutputStream());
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
