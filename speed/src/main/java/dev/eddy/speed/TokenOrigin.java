package dev.eddy.speed;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.SplittableRandom;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * nginx with a live stream and a film behind {@code secure_link}, and a public live stream. It
 * writes the viewer's token into each entry of a guarded playlist. A thread of its own publishes.
 */
final class TokenOrigin implements AutoCloseable {
  static final String LIVE = "/paid/live/";
  static final String FILM = "/paid/film/";
  static final String PUBLIC = "/public/";
  static final String PLAYLIST = "index.m3u8";
  static final Duration SEGMENT_DURATION = Duration.ofSeconds(2);

  /** Small enough that two cores carry a thousand a second with most of their time to spare. */
  static final int SEGMENT_BYTES = 64 * 1024;

  static final int FILM_ENTRIES = 3600;

  /** Viewers play only the film's start, and a node fetches only a little ahead of them. */
  private static final int FILM_SEGMENTS_ON_DISK = 64;

  /** nginx takes at most 4 KiB in one parameter of a directive. */
  private static final int LINES_IN_A_VARIABLE = 150;

  private static final int LIVE_ENTRIES = 6;
  private static final long FIRST_EXPIRY = 4_000_000_000L;
  private static final String TOKEN_MARK = "?TOKEN";

  private static final String SERVER =
      """
      variables_hash_bucket_size 128;
      log_format sent $bytes_sent;
      map $uri $lifetime { ~m3u8$ no-cache; default max-age=3600; }
      server {
        listen 127.0.0.1:%d backlog=4096;
        root "%s";
        access_log "%s" sent;
        open_file_cache off;
        add_header Cache-Control $lifetime;
        secure_link $arg_md5,$arg_expires;
        secure_link_md5 "$secure_link_expires secret";
        location = /paid/film/index.m3u8 {
          if ($secure_link != 1) { return 403; }
          %s
        }
        location /paid/ {
          if ($secure_link != 1) { return 403; }
          sub_filter_types application/vnd.apple.mpegurl;
          sub_filter_once off;
          sub_filter ?TOKEN ?$args;
        }
      }
      """;

  private final Path root;
  private final Path log;
  private final ServerProcess server;
  private final ScheduledExecutorService publisher = Executors.newSingleThreadScheduledExecutor();
  private int published;

  TokenOrigin(Workspace lab) throws Exception {
    root = lab.folder("origin");
    log = lab.folder("log").resolve("sent");
    for (int number = 0; number < FILM_SEGMENTS_ON_DISK; number++) {
      writeSegment(FILM, number);
    }
    while (published < LIVE_ENTRIES) {
      publish();
    }
    int port = ServerProcess.freePort();
    String config = SERVER.formatted(port, root, log, filmDirectives());
    server =
        ServerProcess.listening(
            ReferenceCaches.nginx(lab, "the origin", Workspace.Core.ANY, config), "http", port);
    long period = SEGMENT_DURATION.toMillis();
    publisher.scheduleAtFixedRate(this::publish, period, period, TimeUnit.MILLISECONDS);
  }

  ServerProcess server() {
    return server;
  }

  /** A query that only this viewer has, with its question mark. All are equally long. */
  static String token(int viewer) {
    long expires = FIRST_EXPIRY + viewer;
    try {
      byte[] sum =
          MessageDigest.getInstance("MD5").digest((expires + " secret").getBytes(US_ASCII));
      String md5 = Base64.getUrlEncoder().withoutPadding().encodeToString(sum);
      return "?md5=" + md5 + "&expires=" + expires;
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has MD5", e);
    }
  }

  /** The film's playlist, as the viewer with this token gets it. */
  static String film(String token) {
    return playlist(0, FILM_ENTRIES, token) + "#EXT-X-ENDLIST\n";
  }

  /** A place in the log of responses, for {@link #sentSince}. */
  long mark() throws IOException {
    return Files.size(log);
  }

  /** The count of responses since the mark, and the sum of their bytes with their heads. */
  LongSummaryStatistics sentSince(long mark) throws IOException {
    try (InputStream in = Files.newInputStream(log)) {
      in.skipNBytes(mark);
      return new String(in.readAllBytes(), US_ASCII)
          .lines()
          .filter(line -> !line.isEmpty())
          .mapToLong(Long::parseLong)
          .summaryStatistics();
    }
  }

  @Override
  public void close() {
    publisher.shutdown();
    try {
      // The workspace is deleted next, which a write under way would upset.
      publisher.awaitTermination(5, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Has nginx put the film's playlist together from variables. With {@code sub_filter}, thousands
   * of replacements in each would make the origin the bottleneck.
   */
  private static String filmDirectives() {
    List<String> lines = film("?$args").lines().toList();
    StringBuilder directives = new StringBuilder();
    StringBuilder whole = new StringBuilder();
    for (int at = 0; at < lines.size(); at += LINES_IN_A_VARIABLE) {
      List<String> part = lines.subList(at, Math.min(lines.size(), at + LINES_IN_A_VARIABLE));
      directives.append("set $part" + at + " \"" + String.join("\n", part) + "\n\";\n");
      whole.append("$part").append(at);
    }
    return directives + "return 200 \"" + whole + "\";";
  }

  private void publish() {
    writeSegment(LIVE, published);
    writeSegment(PUBLIC, published);
    published++;
    int first = Math.max(0, published - LIVE_ENTRIES);
    write(LIVE + PLAYLIST, playlist(first, published, TOKEN_MARK).getBytes(US_ASCII));
    write(PUBLIC + PLAYLIST, playlist(first, published, "").getBytes(US_ASCII));
  }

  private static String playlist(int first, int end, String token) {
    long seconds = SEGMENT_DURATION.toSeconds();
    StringBuilder text = new StringBuilder("#EXTM3U\n#EXT-X-VERSION:3\n");
    text.append("#EXT-X-TARGETDURATION:").append(seconds).append('\n');
    text.append("#EXT-X-MEDIA-SEQUENCE:").append(first).append('\n');
    for (int number = first; number < end; number++) {
      text.append("#EXTINF:").append(seconds).append(".000,\n");
      text.append(segmentName(number)).append(token).append('\n');
    }
    return text.toString();
  }

  /** Names sort in the order of play. */
  private static String segmentName(int number) {
    return "segment-" + (100_000 + number) + ".ts";
  }

  /** A segment begins with its own path, so that a viewer can cheaply tell it from any other. */
  private void writeSegment(String folder, int number) {
    String path = folder + segmentName(number);
    byte[] body = new byte[SEGMENT_BYTES];
    new SplittableRandom(path.hashCode()).nextBytes(body);
    System.arraycopy(path.getBytes(US_ASCII), 0, body, 0, path.length());
    write(path, body);
  }

  /** The file is moved into place, so that nginx never reads half of it. */
  private void write(String path, byte[] body) {
    Path file = root.resolve(path.substring(1));
    try {
      Files.createDirectories(file.getParent());
      Files.move(Files.write(root.resolve("next"), body), file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
