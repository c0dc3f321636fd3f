package dev.eddy.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** A real PostgreSQL with a folder and a password of its own, on loopback alone. */
public final class TestPostgres implements AutoCloseable {
  public static final String PASSWORD = "open-sesame";

  /** PostgreSQL refuses to run as root. */
  private static final boolean ROOT = "root".equals(System.getProperty("user.name"));

  private final Path initdb = initdb();
  private final Path folder = Files.createTempDirectory("eddy-postgres");
  private final int port;

  /** Made and started. */
  public TestPostgres() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    Path password = Files.writeString(folder.resolve("password"), PASSWORD);
    if (ROOT) {
      var nobody =
          folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody");
      Files.setOwner(password, nobody);
      Files.setOwner(folder, nobody);
    }
    run(
        "initdb",
        "-D",
        "data",
        "-U",
        "eddy",
        "-A",
        "scram-sha-256",
        "--pwfile=password",
        "-E",
        "UTF8",
        "--no-locale",
        "--no-sync");
    start();
  }

  public String url(String database) {
    return "jdbc:postgresql://127.0.0.1:"
        + port
        + "/"
        + database
        + "?user=eddy&password="
        + PASSWORD;
  }

  public void start() throws IOException {
    String options = "-F -h 127.0.0.1 -c unix_socket_directories= -p " + port;
    run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start");
  }

  /** Breaks off every connection. */
  public void stop() throws IOException {
    run("pg_ctl", "-D", "data", "-m", "fast", "-w", "stop");
  }

  @Override
  public void close() throws IOException {
    if (Files.exists(folder.resolve("data/postmaster.pid"))) {
      stop();
    }
    try (Stream<Path> files = Files.walk(folder)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    }
  }

  private void run(String program, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    if (ROOT) {
      command.addAll(
          List.of(
              Tools.require("setpriv").toString(),
              "--reuid=nobody",
              "--regid=65534",
              "--clear-groups"));
    }
    command.add(initdb.resolveSibling(program).toString());
    command.addAll(List.of(arguments));
    Process process =
        new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true).start();
    String said = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(program + " failed: " + said);
    }
  }

  /** Debian keeps the server's programs off the PATH, and an initdb on it may be a lone link. */
  private static Path initdb() throws IOException {
    File[] versions =
        Objects.requireNonNullElse(new File("/usr/lib/postgresql").listFiles(), new File[0]);
    return Stream.concat(
            Tools.find("initdb").stream(),
            Arrays.stream(versions).map(version -> version.toPath().resolve("bin/initdb")))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(() -> Tools.missing("postgresql"))
        .toRealPath();
  }
}
