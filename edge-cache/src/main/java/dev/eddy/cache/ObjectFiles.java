package dev.eddy.cache;

import com.google.protobuf.ByteString;
import dev.eddy.cache.proto.RecordProto;
import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.zip.CRC32C;

/**
 * The disk tier's format. An object is two files of one name: its blocks end to end under {@code
 * blocks/}, and its record under {@code records/}. The name is a hash of the key and the CIDs, so
 * no text from outside is ever part of a path, and a file's bytes never change. The record is
 * renamed into place last: an object is there whole or not at all. Every call blocks.
 */
final class ObjectFiles {
  private static final int VERSION = 1;
  private static final int MAX_RECORD_BYTES = 1 << 20;
  private static final int PAGE = 4096;

  private final Path blocks;
  private final Path records;

  ObjectFiles(Path folder) throws IOException {
    blocks = Files.createDirectories(folder.resolve("blocks"));
    records = Files.createDirectories(folder.resolve("records"));
  }

  static String name(ObjectRecord record) {
    List<ByteBuffer> parts = new ArrayList<>();
    parts.add(ByteBuffer.wrap(record.key().toProto().toByteArray()));
    record.blocks().forEach(cid -> parts.add(ByteBuffer.wrap(cid.toBytes())));
    String cid = Cid.of(parts.toArray(ByteBuffer[]::new)).toString();
    return cid.substring(cid.length() - 40);
  }

  /** The space that an object takes, in whole pages. */
  static long size(ObjectRecord record) {
    long described = record.key().url().length() + 40L * record.blocks().size() + 256;
    for (Headers.Field field : record.head().headers().fields()) {
      described += field.name().length() + field.value().length() + 8;
    }
    return (record.length() + PAGE - 1) / PAGE * PAGE + (described + PAGE - 1) / PAGE * PAGE;
  }

  void writeBlocks(String name, Content content) throws IOException {
    Files.createDirectories(blocks);
    try (FileChannel file =
        FileChannel.open(
            blocks.resolve(name),
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE,
            StandardOpenOption.TRUNCATE_EXISTING)) {
      for (Block block : content.blocks()) {
        for (ByteBuf bytes = block.bytes(); bytes.isReadable(); ) {
          bytes.readBytes(file, bytes.readableBytes());
        }
      }
    }
  }

  void writeRecord(String name, Stored stored) throws IOException {
    byte[] entry =
        RecordProto.DiskEntry.newBuilder()
            .setVersion(VERSION)
            .setRecord(stored.record().encode())
            .setValidatedAt(stored.freshness().validatedAt())
            .setAssumedLifetime(stored.freshness().lifetime())
            .build()
            .toByteArray();
    Path draft = Files.createDirectories(records).resolve(name + ".new");
    Files.write(
        draft, ByteBuffer.allocate(4 + entry.length).putInt(checksum(entry, 0)).put(entry).array());
    Files.move(draft, records.resolve(name), StandardCopyOption.ATOMIC_MOVE);
  }

  /** A block that is missing or altered is an exception. The caller releases the block. */
  Block read(String name, ObjectRecord record, int index) throws IOException {
    try (FileChannel file = FileChannel.open(blocks.resolve(name))) {
      return read(file, record, index);
    }
  }

  /** As {@link #read}, for every block. The caller releases the content. */
  Content readAll(String name, ObjectRecord record) throws IOException {
    List<Block> read = new ArrayList<>();
    try (FileChannel file = FileChannel.open(blocks.resolve(name))) {
      for (int i = 0; i < record.blocks().size(); i++) {
        read.add(read(file, record, i));
      }
    } catch (IOException | OutOfMemoryError e) {
      read.forEach(Block::release);
      throw e;
    }
    return new Content(read);
  }

  private static Block read(FileChannel file, ObjectRecord record, int index) throws IOException {
    ByteBuf bytes = Block.allocate(record.blockSize(index));
    try {
      while (bytes.isWritable()) {
        long position = (long) index * Block.SIZE + bytes.writerIndex();
        if (bytes.writeBytes(file, position, bytes.writableBytes()) < 0) {
          throw new EOFException("the file is cut short");
        }
      }
      Block block = Block.adopt(bytes);
      if (!block.cid().equals(record.blocks().get(index))) {
        throw new IOException("block " + index + " does not match its CID");
      }
      return block;
    } catch (IOException e) {
      bytes.release();
      throw e;
    }
  }

  void delete(String name) throws IOException {
    Files.deleteIfExists(records.resolve(name));
    Files.deleteIfExists(blocks.resolve(name));
  }

  /** Every sound record. The files of the others are left to {@link #deleteAllBut}. */
  List<Stored> scan() throws IOException {
    List<Path> paths = new ArrayList<>();
    try (DirectoryStream<Path> listing = Files.newDirectoryStream(records)) {
      listing.forEach(paths::add);
    }
    return paths.parallelStream()
        .<Stored>mapMulti(
            (path, found) -> {
              try {
                found.accept(readRecord(path));
              } catch (IOException | IllegalArgumentException damaged) {
                // The object is fetched again when it is next wanted.
              }
            })
        .toList();
  }

  private static Stored readRecord(Path path) throws IOException {
    byte[] bytes;
    try (var in = Files.newInputStream(path)) {
      bytes = in.readNBytes(MAX_RECORD_BYTES);
    }
    if (bytes.length < 4 || ByteBuffer.wrap(bytes).getInt() != checksum(bytes, 4)) {
      throw new IOException("the checksum differs");
    }
    var entry = RecordProto.DiskEntry.parseFrom(ByteString.copyFrom(bytes, 4, bytes.length - 4));
    ObjectRecord record = ObjectRecord.decode(entry.getRecord());
    if (entry.getVersion() != VERSION || !path.endsWith(name(record))) {
      throw new IOException("not a finished record");
    }
    return new Stored(
        record,
        Freshness.of(record.head().headers(), entry.getValidatedAt(), entry.getAssumedLifetime()));
  }

  /** Removes what a crash or damage left behind, and counts it. Others' files stay. */
  int deleteAllBut(Set<String> names) throws IOException {
    int deleted = 0;
    for (Path folder : List.of(records, blocks)) {
      try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder)) {
        for (Path path : listing) {
          String name = path.getFileName().toString();
          if (!names.contains(name) && name.matches("[a-z2-7]{40}(\\.new)?")) {
            Files.deleteIfExists(path);
            deleted++;
          }
        }
      }
    }
    return deleted;
  }

  private static int checksum(byte[] bytes, int from) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, from, bytes.length - from);
    return (int) crc.getValue();
  }
}
