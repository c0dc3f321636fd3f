package dev.eddy.cache;

import dev.eddy.cache.internal.BusyFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * The file {@code records.index}: its version, and for each object the hash of its key and its
 * files' name. It finds a record before all have been read. It is a hint, and may be missing or out
 * of date.
 */
final class RecordIndex {
  private static final int VERSION = 1;
  private static final int NAME_BYTES = 40;
  private static final int ENTRY_BYTES = Integer.BYTES + NAME_BYTES;
  private static final String FILE = "records.index";

  private final ByteBuffer entries;

  private RecordIndex(byte[] bytes) {
    entries = ByteBuffer.wrap(bytes);
  }

  /** It blocks. */
  static RecordIndex read(Path folder) {
    try {
      byte[] bytes = Files.readAllBytes(folder.resolve(FILE));
      return new RecordIndex(
          bytes.length >= Integer.BYTES && ByteBuffer.wrap(bytes).getInt() == VERSION
              ? bytes
              : new byte[0]);
    } catch (IOException none) {
      return new RecordIndex(new byte[0]);
    }
  }

  /** It blocks. */
  static void write(Path folder, Map<Stored, String> names) throws IOException {
    ByteBuffer bytes =
        ByteBuffer.allocate(Integer.BYTES + names.size() * ENTRY_BYTES).putInt(VERSION);
    names.forEach(
        (stored, name) ->
            bytes.putInt(hash(stored.baseKey())).put(name.getBytes(StandardCharsets.US_ASCII)));
    Path draft = Files.write(folder.resolve(FILE + ".new"), bytes.array());
    BusyFiles.replace(folder.resolve(FILE), draft);
  }

  /** The names of the records that may be this key's. */
  List<String> namesFor(ObjectKey baseKey) {
    int hash = hash(baseKey);
    List<String> names = new ArrayList<>();
    for (int at = Integer.BYTES; at + ENTRY_BYTES <= entries.limit(); at += ENTRY_BYTES) {
      if (entries.getInt(at) == hash) {
        names.add(
            new String(entries.array(), at + Integer.BYTES, NAME_BYTES, StandardCharsets.US_ASCII));
      }
    }
    names.removeIf(name -> !name.matches("[a-z2-7]+"));
    return names;
  }

  private static int hash(ObjectKey baseKey) {
    return Arrays.hashCode(baseKey.toProto().toByteArray());
  }
}
