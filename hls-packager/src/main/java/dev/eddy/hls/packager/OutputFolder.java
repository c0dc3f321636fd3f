package dev.eddy.hls.packager;

import dev.eddy.cache.internal.BusyFiles;
import dev.eddy.cache.internal.FileTree;
import dev.eddy.hls.manifest.Manifest;
import dev.eddy.hls.manifest.Verifier;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The output folder, locked for one run. Closing it removes whatever was not published. */
final class OutputFolder implements AutoCloseable {
  private final Path out;
  private final Path hidden;
  private final boolean made;
  private final FileChannel lock;
  private List<Path> former = List.of();

  /** What the playlists of the package before named. Its viewers are still playing these. */
  private Set<Path> listedBefore = Set.of();

  OutputFolder(Path out) throws IOException {
    if (Files.exists(out) && !Files.isDirectory(out)) {
      throw new IOException(out + " is not a folder; choose another --out");
    }
    this.out = out;
    made = !Files.exists(out);
    // Inside, since a rename is atomic only within one file system.
    hidden = Files.createDirectories(out.resolve(Verifier.WRITING));
    lock =
        FileChannel.open(
            hidden.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (!locked()) {
      lock.close();
      throw new IOException("another 'eddy package' is writing to " + out + "; stop it first");
    }
  }

  PackagingRun begin(Job job, Clock clock) throws IOException {
    PreviousPackage before = PreviousPackage.in(job);
    former = PreviousPackage.files(out);
    listedBefore = job.live() ? Set.of() : PreviousPackage.listedMedia(former);
    // What a killed run left. Its ffmpeg, if still there, fails for want of its folder.
    try (DirectoryStream<Path> stale = Files.newDirectoryStream(hidden, Files::isDirectory)) {
      for (Path folder : stale) {
        FileTree.delete(folder);
      }
    }
    String id = "%012x".formatted(new SecureRandom().nextLong() >>> 16);
    Path work = Files.createDirectory(hidden.resolve(id));
    return new PackagingRun(job, id, work, job.live() ? out : work.resolve("draft"), before, clock);
  }

  /**
   * Puts a draft in place by renames alone, the master playlist last, then clears out what was
   * there but for the media that it last listed.
   */
  void takeOver(PackagingRun run, List<OutputTrack> tracks) throws IOException {
    Set<Path> kept = new HashSet<>();
    for (String below :
        Stream.concat(tracks.stream().map(OutputTrack::folder), Stream.of("")).toList()) {
      Path folder = Files.createDirectories(out.resolve(below));
      kept.add(folder);
      kept.add(folder.resolve(PackageFolder.PLAYLIST));
      if (run.job().key() != null) {
        kept.add(folder.resolve(Manifest.NAME));
      }
      if (!run.job().live()) {
        move(run.target().resolve(below), folder);
      }
    }
    for (Path old : former) {
      boolean media = PreviousPackage.isMedia(old);
      if (media ? !listedBefore.contains(old) : !kept.contains(old) && !holdsAny(old)) {
        FileTree.delete(old);
      }
    }
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      FileTree.delete(hidden);
    } catch (DirectoryNotEmptyException e) {
      // On Windows, a deleted file may stay in its folder until it is closed.
      Files.delete(hidden);
    }
    if (made && !Files.exists(out.resolve(PackageFolder.PLAYLIST))) {
      FileTree.delete(out);
    }
  }

  private boolean holdsAny(Path folder) {
    return listedBefore.stream().anyMatch(file -> file.startsWith(folder));
  }

  private boolean locked() throws IOException {
    try {
      return lock.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      return false;
    }
  }

  private static void move(Path from, Path to) throws IOException {
    Comparator<Path> playlistLast =
        Comparator.comparing(
            file ->
                List.of(Manifest.NAME, PackageFolder.PLAYLIST)
                    .indexOf(file.getFileName().toString()));
    try (Stream<Path> files = Files.list(from)) {
      for (Path file : files.filter(Files::isRegularFile).sorted(playlistLast).toList()) {
        BusyFiles.replace(to.resolve(file.getFileName()), file);
      }
    }
  }
}
