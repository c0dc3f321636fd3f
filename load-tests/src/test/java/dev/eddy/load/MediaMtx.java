package dev.eddy.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.eddy.testkit.Response;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Real MediaMTX with one live stream, which needs a login. It keeps every segment that a test can
 * last for, so that all players can start at the first.
 */
final class MediaMtx implements AutoCloseable {
  static final String FOLDER = "/live/";
  static final String ENTRY = FOLDER + "index.m3u8";
  static final int LOGINS = 6;

  private static final Shape DELAY = Shape.CLEAR.withDelay(Duration.ofMillis(5));
  private static final Shape RATE = Shape.CLEAR.withRate(20_000_000);

  private static final String CONFIG =
      """
      api: false
      metrics: false
      pprof: false
      playback: false
      rtmp: false
      srt: false
      webrtc: false
      rtspTransports: [tcp]
      rtspAddress: 127.0.0.1:%d
      hlsAddress: 127.0.0.1:%d
      hlsVariant: mpegts
      hlsAlwaysRemux: true
      hlsSegmentCount: 150
      paths: {live: {}}
      authInternalUsers:
      - {user: camera, pass: camera, permissions: [{action: publish}]}
      %s
      """;

  private final Path folder;
  private final int rtspPort = OriginProcess.freePort();
  private final int hlsPort = OriginProcess.freePort();
  private final OriginProcess server;

  /**
   * Loopback's buffers take a whole segment at once, so bytes are counted where they leave a link
   * of limited rate. The delay is a second link after it, so that a response which a node cuts off
   * goes on being counted for a round trip, as it goes on being sent in a real network.
   */
  private final Link rated;

  private final Link delayed;
  private OriginProcess camera;

  MediaMtx(Path folder) throws IOException {
    this.folder = folder;
    String viewers =
        IntStream.range(0, LOGINS)
            .mapToObj(
                n ->
                    "- {user: viewer%d, pass: secret%d, permissions: [{action: read}]}"
                        .formatted(n, n))
            .collect(joining("\n"));
    Files.writeString(folder.resolve("mediamtx.yml"), CONFIG.formatted(rtspPort, hlsPort, viewers));
    server = OriginProcess.start(folder, "mediamtx", "mediamtx.yml");
    rated = Link.to(hlsPort);
    rated.fromTarget().shape(RATE);
    delayed = Link.to(rated.port());
    delayed.toTarget().shape(DELAY);
    delayed.fromTarget().shape(DELAY);
  }

  /** Sends a film in a loop at its own pace, and returns once there is a segment. */
  void publish(String film) throws IOException {
    server.awaitListening(rtspPort);
    server.awaitListening(hlsPort);
    camera =
        OriginProcess.start(
            folder,
            "ffmpeg",
            "-nostdin -v error -re -stream_loop -1 -i %s -c copy -f rtsp -rtsp_transport tcp rtsp://camera:camera@127.0.0.1:%d/live"
                .formatted(film, rtspPort));
    camera.await(() -> get(ENTRY).status() == 200);
  }

  /** The address for nodes, behind the links. */
  String url() {
    return "http://127.0.0.1:" + delayed.port();
  }

  /** The address whose bytes are not counted. */
  String directUrl() {
    return "http://127.0.0.1:" + hlsPort;
  }

  /** All that has been sent towards the nodes, with heads and playlists. */
  long bytesSent() {
    return rated.fromTarget().bytes();
  }

  /** A viewer's user and password, with a colon between them. */
  static String login(int viewer) {
    return "viewer" + viewer + ":secret" + viewer;
  }

  static String authorization(String login) {
    return "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8));
  }

  /** Asks directly, as the first viewer. */
  Response get(String target) {
    return Response.from(directUrl() + target, "Authorization", authorization(login(0)));
  }

  /** The paths that a playlist lists. */
  List<String> listedBy(String playlist) {
    return get(playlist)
        .text()
        .lines()
        .filter(line -> !line.isBlank() && !line.startsWith("#"))
        .map(uri -> FOLDER + uri)
        .toList();
  }

  @Override
  public void close() {
    if (camera != null) {
      camera.close();
    }
    delayed.close();
    rated.close();
    server.close();
  }
}
