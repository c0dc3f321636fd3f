package dev.eddy.cache;

import com.google.protobuf.ByteString;
import dev.eddy.cache.internal.BusyFiles;
import dev.eddy.cache.proto.RecordProto;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/**
 * A folder of records, each a file with a checksum that is renamed into place. Every call blocks.
 */
record RecordFiles(Path folder) {
  private static final int VERSION = 1;
  private static final int MAX_BYTES = 1 << 20;

  void write(String name, Stored stored) throws IOException {
    byte[] entry =
        RecordProto.DiskEntry.newBuilder()
            .setVersion(VERSION)
            .setRecord(stored.record().encode())
            .setValidatedAt(stored.freshness().validatedAt())
            .setAssumedLifetime(
                Math.max(0, stored.freshness().lifetime() - stored.freshness().priorAge()))
            .build()
            .toByteArray();
    Path draft = Files.createDirectories(folder).resolve(name + ".new");
    Files.write(
        draft, ByteBuffer.allocate(4 + entry.length).putInt(checksum(entry, 0)).put(entry).array());
    BusyFiles.replace(folder.resolve(name), draft);
  }

  void delete(String name) throws IOException {
    BusyFiles.delete(folder.resolve(name));
  }

  /** Every sound record. */
  List<Stored> scan() throws IOException {
    return readAll(list(folder).parallelStream());
  }

  /** Those of these records that are there, and sound. */
  List<Stored> read(List<String> names) {
    return readAll(names.stream().map(folder::resolve));
  }

  private static List<Stored> readAll(Stream<Path> paths) {
    return paths
        .<Stored>mapMulti(
            (path, found) -> {
              try {
                found.accept(read(path));
              } catch (IOException | IllegalArgumentException damaged) {
                // The object is fetched again when it is next wanted.
              }
            })
        .toList();
  }

  /** The files of a folder, which need not exist. */
  static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> listing = Files.list(folder)) {
      return listing.toList();
    } catch (NoSuchFileException none) {
      return List.of();
    }
  }

  private static Stored read(Path path) throws IOException {
    byte[] bytes;
    try (var in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_BYTES);
    }
    if (bytes.length < 4 || ByteBuffer.wrap(bytes).getInt() != checksum(bytes, 4)) {
      throw new IOException("the checksum differs");
    }
    var entry = RecordProto.DiskEntry.parseFrom(ByteString.copyFrom(bytes, 4, bytes.length - 4));
    ObjectRecord record = ObjectRecord.decode(entry.getRecord());
    if (entry.getVersion() != VERSION || !path.endsWith(ObjectFiles.name(record))) {
      throw new IOException("not a finished record");
    }
    return new Stored(
        record,
        Freshness.of(record.head().headers(), entry.getValidatedAt(), entry.getAssumedLifetime()));
  }

  private static int checksum(byte[] bytes, int from) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, from, bytes.length - from);
    return (int) crc.getValue();
  }
}
