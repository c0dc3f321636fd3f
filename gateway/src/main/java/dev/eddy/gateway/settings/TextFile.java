package dev.eddy.gateway.settings;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * Reads a small text file as editors save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order
 * mark, and with any line ending. Anything else is a {@link SettingsException}.
 */
public final class TextFile {
  static final int MOST_BYTES = 1 << 20;

  private TextFile() {}

  /** The text, with {@code \n} between its lines. */
  public static String read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return decode(file.toString(), in.readNBytes(MOST_BYTES + 1));
    } catch (NoSuchFileException e) {
      throw new SettingsException("cannot read " + file + ": no such file");
    } catch (AccessDeniedException e) {
      throw new SettingsException("cannot read " + file + ": check its owner and mode");
    } catch (IOException e) {
      throw new SettingsException("cannot read " + file + ": " + e.getMessage());
    }
  }

  static String decode(String file, byte[] bytes) {
    if (bytes.length > MOST_BYTES) {
      throw new SettingsException(file + " is over 1 MiB: check that it is the right file");
    }
    Charset charset = charset(bytes);
    CharBuffer chars = CharBuffer.allocate(bytes.length);
    boolean broken = charset.newDecoder().decode(ByteBuffer.wrap(bytes), chars, true).isError();
    // Files that were joined have a mark in the middle too; DOS ends a file with Ctrl-Z.
    String text =
        chars.flip().toString().replaceAll("\\R", "\n").replaceAll("(?m)^\uFEFF+|\\x1A\\z", "");
    if (broken) {
      throw placeOf(file, text, text.length())
          .wrong("this is not " + charset + " text: save the file as UTF-8");
    }
    return text;
  }

  static Place placeOf(String file, String text, int index) {
    return new Place(file, 1 + (int) text.chars().limit(index).filter(c -> c == '\n').count());
  }

  /** By the mark, or the zeros of a first character that is ASCII (YAML 1.2, section 5.2). */
  private static Charset charset(byte[] bytes) {
    String start = HexFormat.of().formatHex(Arrays.copyOf(bytes, Math.min(4, bytes.length)));
    if (start.matches("0000feff|000000..")) {
      return Charset.forName("UTF-32BE");
    }
    if (start.matches("fffe0000|..000000")) {
      return Charset.forName("UTF-32LE");
    }
    if (start.matches("(feff|00..).*")) {
      return UTF_16BE;
    }
    return start.matches("(fffe|..00).*") ? UTF_16LE : UTF_8;
  }
}
