package dev.eddy.speed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** The origin and its files. A path below {@code /any/NAME} is the same file, as a new object. */
record FileOrigin(Path root, ServerProcess origin) {
  static final int SEGMENT_BYTES = 1 << 20;

  static FileOrigin open(Workspace lab) throws Exception {
    Path root = lab.folder("origin");
    return new FileOrigin(root, ReferenceCaches.origin(lab, root));
  }

  /** Writes so many different files of random bytes, and returns their paths. */
  List<String> segments(int count, int bytes) throws IOException {
    List<String> paths = new ArrayList<>();
    SplittableRandom random = new SplittableRandom(bytes);
    byte[] body = new byte[bytes];
    for (int i = 0; i < count; i++) {
      random.nextBytes(body);
      String name = bytes + "-" + i + ".ts";
      Files.write(root.resolve(name), body);
      paths.add("/" + name);
    }
    return paths;
  }

  /** Writes a live playlist of so many segments, and returns its path. */
  String playlist(int entries) throws IOException {
    StringBuilder text = new StringBuilder("#EXTM3U\n#EXT-X-VERSION:3\n#EXT-X-TARGETDURATION:6\n");
    for (int i = 0; i < entries; i++) {
      text.append("#EXTINF:6.000,\nsegment-").append(100_000 + i).append(".ts\n");
    }
    Files.writeString(root.resolve(entries + ".m3u8"), text);
    return "/" + entries + ".m3u8";
  }

  byte[] bytes(String path) throws IOException {
    return Files.readAllBytes(root.resolve(path.substring(path.lastIndexOf('/') + 1)));
  }

  /** Fetches each path through the server, and fails unless the bytes are the origin's. */
  void check(ServerProcess server, List<String> paths, @Nullable SelfSignedCertificate tls)
      throws Exception {
    try (RawHttpClient line = new RawHttpClient(server, tls)) {
      for (String path : paths) {
        check(server, path, line.get(path));
      }
    }
  }

  void check(ServerProcess server, String path, RawHttpClient.Reply reply) throws IOException {
    if (!Arrays.equals(reply.body(), bytes(path))) {
      throw new IOException(server.name() + " sent wrong bytes for " + path);
    }
  }
}
