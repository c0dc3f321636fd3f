package dev.eddy.p2p.discovery;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.eddy.cache.internal.BusyFiles;
import dev.eddy.p2p.Multiaddr;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where members were last seen: a version line, then a multiaddr a line. Every call blocks. */
public record MembersFile(Path path) {
  private static final Logger LOG = LoggerFactory.getLogger(MembersFile.class);
  private static final String HEADER = "eddy-members 1\n";
  private static final int MAX_BYTES = 2 << 20;

  /** Each address has a peer ID. A damaged file is set aside, and counts as empty. */
  public List<Multiaddr> read() throws IOException {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException firstRun) {
      return List.of();
    }
    try {
      return parse(new String(bytes, US_ASCII));
    } catch (IllegalArgumentException damaged) {
      Path aside = Files.move(path, sibling(".damaged"), REPLACE_EXISTING);
      LOG.warn("{} is damaged or of another version; it is kept as {}", path, aside);
      return List.of();
    }
  }

  /** Replaces the file whole, or not at all. */
  public void write(List<Multiaddr> addresses) throws IOException {
    StringBuilder text = new StringBuilder(HEADER);
    addresses.forEach(address -> text.append(address).append('\n'));
    Path draft = sibling(".new");
    Files.writeString(draft, text, US_ASCII, CREATE, WRITE, TRUNCATE_EXISTING, SYNC);
    BusyFiles.replace(path, draft);
  }

  private static List<Multiaddr> parse(String text) {
    if (!text.startsWith(HEADER) || text.length() > MAX_BYTES) {
      throw new IllegalArgumentException("not a list of members");
    }
    List<Multiaddr> addresses = text.lines().skip(1).map(Multiaddr::parse).toList();
    if (addresses.stream().anyMatch(address -> address.peer() == null)) {
      throw new IllegalArgumentException("an address has no peer ID");
    }
    return addresses;
  }

  private Path sibling(String suffix) {
    return path.resolveSibling(path.getFileName() + suffix);
  }
}
