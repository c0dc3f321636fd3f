package dev.eddy.gateway.settings;

import dev.eddy.cache.Headers;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Reads the settings that are a word, a path or a header. */
final class TextSettings {
  /** These frame a request or choose its bytes, so the node has to set them itself. */
  private static final Set<String> OWN_HEADERS =
      Set.of(
          "connection",
          "content-length",
          "transfer-encoding",
          "upgrade",
          "range",
          "if-range",
          "accept-encoding");

  private TextSettings() {}

  static boolean truth(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw new IllegalArgumentException("give true or false");
    };
  }

  /** Reads {@code if-faster} as the constant {@code IF_FASTER}. */
  static <E extends Enum<E>> Function<String, E> oneOf(Class<E> type) {
    List<String> words = Arrays.stream(type.getEnumConstants()).map(c -> plain(c.name())).toList();
    return text -> {
      int index = words.indexOf(plain(text));
      if (index < 0) {
        throw new IllegalArgumentException("give one of " + String.join(", ", words));
      }
      return type.getEnumConstants()[index];
    };
  }

  /** In lower case, with hyphens for underscores. */
  static String plain(String word) {
    return word.strip().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** No shell expands the {@code ~} of {@code --data-dir=~/eddy}, so it is done here. */
  static Path path(String text) {
    return text.equals("~") || text.startsWith("~/") || text.startsWith("~" + File.separator)
        ? Path.of(home(), text.substring(1))
        : Path.of(text);
  }

  /** Where this system keeps a user's program state. */
  static String stateFolder() {
    String xdg = System.getenv().getOrDefault("XDG_STATE_HOME", "");
    String windows = System.getenv().getOrDefault("LOCALAPPDATA", "");
    if (xdg.startsWith("/")) {
      return xdg + "/eddy";
    }
    if (!windows.isEmpty()) {
      return windows + "\\eddy";
    }
    boolean mac = System.getProperty("os.name", "").startsWith("Mac");
    return mac ? "~/Library/Application Support/eddy" : "~/.local/state/eddy";
  }

  static Headers.Field header(String text) {
    int colon = text.indexOf(':');
    String name = text.substring(0, Math.max(colon, 0)).strip();
    String value = text.substring(colon + 1).strip();
    if (!Headers.Field.isValid(name, value)) {
      throw new IllegalArgumentException("give 'NAME: VALUE', in quotes and on one line");
    }
    if (OWN_HEADERS.contains(name.toLowerCase(Locale.ROOT))) {
      throw new IllegalArgumentException("the node sets " + name + " itself; leave it out");
    }
    return new Headers.Field(name, value);
  }

  static String headerName(String text) {
    String name = text.strip();
    if (!Headers.Field.isValid(name, "")) {
      throw new IllegalArgumentException("give one header's name alone, such as X-Trace-Id");
    }
    if (name.equalsIgnoreCase("Authorization") || name.equalsIgnoreCase("Cookie")) {
      throw new IllegalArgumentException(
          name
              + " is always a credential, or one viewer's pages would be given to all; see --ignore-cookies and --origin-header");
    }
    return name;
  }

  static Pattern regex(String text) {
    try {
      return Pattern.compile(text);
    } catch (PatternSyntaxException e) {
      throw new IllegalArgumentException("it is no regular expression: " + e.getDescription(), e);
    }
  }

  static String serverName(String text) {
    if (!text.matches("\\*|(\\*\\.)?[A-Za-z0-9_.-]+")) {
      throw new IllegalArgumentException("give a host name with no port, *.DOMAIN or *");
    }
    return text.toLowerCase(Locale.ROOT);
  }

  static String iceServer(String text) {
    if (!text.matches("(stuns?:|turns?:([^:@]+:.+@)?)[\\w.\\[\\]:-]+(\\?transport=(udp|tcp))?")) {
      throw new IllegalArgumentException(
          "give stun:HOST[:PORT], or turn:[USER:PASSWORD@]HOST[:PORT]");
    }
    return text;
  }

  static String secret(String text) {
    if (text.isEmpty()) {
      throw new IllegalArgumentException("give the TURN server's static-auth-secret");
    }
    return text;
  }

  static String parameterName(String text) {
    if (!text.matches("[!-~&&[^&=?#,]]+")) {
      throw new IllegalArgumentException("give one parameter's name alone, such as token");
    }
    return text;
  }

  static Optional<Duration> slack(String text) {
    return text.equalsIgnoreCase("auto")
        ? Optional.empty()
        : Optional.of(text.matches("0+(\\.0+)? ?(ms|s|m)?") ? Duration.ZERO : Units.duration(text));
  }

  static int segments(String text) {
    if (text.strip().equalsIgnoreCase("auto")) {
      return -1;
    }
    if (!text.strip().matches("\\d{1,2}|100")) {
      throw new IllegalArgumentException("give a whole number from 0 to 100, or auto");
    }
    return Integer.parseInt(text.strip());
  }

  static int connections(String text) {
    if (!text.matches("[1-9][0-9]{0,6}")) {
      throw new IllegalArgumentException("give a whole number from 1 to 9999999");
    }
    return Integer.parseInt(text);
  }

  /** The largest object must fit, with room to spare. */
  static long transitMemory(String text) {
    long bytes = Units.bytes(text);
    if (bytes < 64 << 20) {
      throw new IllegalArgumentException("give at least 64MiB");
    }
    return bytes;
  }

  static String nodeName(String text) {
    if (text.length() > 100 || text.chars().anyMatch(Character::isISOControl)) {
      throw new IllegalArgumentException("give up to 100 characters, on one line");
    }
    return text.strip();
  }

  /** Without DNS where the system says it otherwise, since a look-up may take seconds. */
  static String hostName() {
    String name = System.getenv("COMPUTERNAME");
    try {
      Path linux = Path.of("/proc/sys/kernel/hostname");
      name =
          name != null
              ? name
              : Files.exists(linux)
                  ? Files.readString(linux)
                  : InetAddress.getLocalHost().getHostName();
    } catch (IOException unknown) {
      name = "";
    }
    return name.isBlank()
        ? "localhost"
        : name.strip().substring(0, Math.min(100, name.strip().length()));
  }

  static String siteName(String text) {
    if (text.length() > 64 || text.codePoints().anyMatch(Character::isISOControl)) {
      throw new IllegalArgumentException("give a name of up to 64 characters, on one line");
    }
    return text;
  }

  static String token(String text) {
    if (!text.matches("[!-~]+")) {
      throw new IllegalArgumentException("use only visible ASCII characters, and no space");
    }
    return text;
  }

  private static String home() {
    return System.getenv().getOrDefault("HOME", System.getProperty("user.home", ""));
  }
}
