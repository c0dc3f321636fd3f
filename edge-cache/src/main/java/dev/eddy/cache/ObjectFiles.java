package dev.eddy.cache;

import dev.eddy.cache.internal.BusyFiles;
import io.netty.buffer.ByteBuf;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * The disk tier's format. An object is two files of one name: its blocks end to end under {@code
 * blocks/}, and its record under {@code records/}. The name is a hash of the key and the CIDs, so
 * no text from outside is ever part of a path, and a file's bytes never change. The record is
 * renamed into place last: an object is there whole or not at all. Every call blocks.
 */
final class ObjectFiles {

  private static final int PAGE = 4096;

  private final Path blocks;

  /** The files of a record that is not sound are left to {@link #deleteAllBut}. */
  final RecordFiles records;

  ObjectFiles(Path folder) throws IOException {
    blocks = Files.createDirectories(folder.resolve("blocks"));
    records = new RecordFiles(Files.createDirectories(folder.resolve("records")));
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
    write(Files.createDirectories(blocks).resolve(name), content.blocks());
  }

  static void write(Path path, List<Block> content) throws IOException {
    try (FileChannel file =
        FileChannel.open(
            path,
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE,
            StandardOpenOption.TRUNCATE_EXISTING)) {
      for (Block block : content) {
        for (ByteBuf bytes = block.bytes(); bytes.isReadable(); ) {
          bytes.readBytes(file, bytes.readableBytes());
        }
      }
    }
  }

  /** A block that is missing or altered is an exception. The caller releases the block. */
  Block read(String name, ObjectRecord record, int index) throws IOException {
    try (FileChannel file = FileChannel.open(blocks.resolve(name))) {
      return read(file, record, index);
    }
  }

  /** As {@link #read}, for every block. The caller releases the content. */
  Content readAll(String name, Stored stored) throws IOException {
    ObjectRecord record = stored.record();
    BasicFileAttributes before =
        Files.readAttributes(blocks.resolve(name), BasicFileAttributes.class);
    List<Block> read = new ArrayList<>();
    try (FileChannel file = FileChannel.open(blocks.resolve(name))) {
      for (int i = 0; i < record.blocks().size(); i++) {
        read.add(read(file, record, i));
      }
    } catch (IOException | OutOfMemoryError e) {
      read.forEach(Block::release);
      throw e;
    }
    if (!read.isEmpty()) {
      stored.checked(new CheckedFile(blocks.resolve(name), before, read.get(0).bytes().getByte(0)));
    }
    return new Content(read);
  }

  private static Block read(FileChannel file, ObjectRecord record, int index) throws IOException {
    return read(
        file, (long) index * Block.SIZE, record.blockSize(index), record.blocks().get(index));
  }

  static Block read(FileChannel file, long offset, int size, Cid cid) throws IOException {
    ByteBuf bytes = Block.allocate(size);
    try {
      while (bytes.isWritable()) {
        long position = offset + bytes.writerIndex();
        if (bytes.writeBytes(file, position, bytes.writableBytes()) < 0) {
          throw new EOFException("the file is cut short");
        }
      }
      Block block = Block.adopt(bytes);
      if (!block.cid().equals(cid)) {
        throw new IOException("the block at " + offset + " does not match its CID");
      }
      return block;
    } catch (IOException e) {
      bytes.release();
      throw e;
    }
  }

  void delete(String name) throws IOException {
    records.delete(name);
    BusyFiles.delete(blocks.resolve(name));
  }

  /** Removes what a crash or damage left behind, and counts it. Others' files stay. */
  int deleteAllBut(Set<String> names) throws IOException {
    int deleted = 0;
    for (Path folder : List.of(records.folder(), blocks)) {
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
}
