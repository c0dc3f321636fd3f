package dev.eddy.gateway.internal.places;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Function;
import com.sun.jna.Memory;
import io.netty.util.internal.PlatformDependent;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Whether the system says that uploads would cost this machine's user. What it does not say counts
 * as no. Calls block.
 */
final class Power {
  private static final int LOW_PERCENT = 20;
  private static final int PATIENCE_SECONDS = 3;
  private static final String LOW = "the battery is low";
  private static final String METERED = "the link is metered";

  private Power() {}

  /** Why not to upload; empty if it may. */
  static String objection() {
    if (PlatformDependent.isWindows()) {
      return ofWindows();
    } else if (PlatformDependent.isOsx()) {
      return isLowByPmset(output("/usr/bin/pmset", "-g", "batt")) ? LOW : "";
    } else if (isLowIn(Path.of("/sys/class/power_supply"))) {
      return LOW;
    }
    String manager = "org.freedesktop.NetworkManager";
    return Files.exists(Path.of("/run/NetworkManager"))
            && isMeteredByNetworkManager(
                output(
                    "busctl",
                    "get-property",
                    manager,
                    "/" + manager.replace('.', '/'),
                    manager,
                    "Metered"))
        ? METERED
        : "";
  }

  /** Linux has a folder for each supply. A mouse's battery has the scope {@code Device}. */
  static boolean isLowIn(Path supplies) {
    try (Stream<Path> all = Files.list(supplies)) {
      List<Path> batteries =
          all.filter(
                  each ->
                      value(each, "type").equals("Battery")
                          && !value(each, "scope").equals("Device"))
              .toList();
      return batteries.stream().anyMatch(each -> value(each, "status").equals("Discharging"))
          && batteries.stream()
              .map(each -> value(each, "capacity"))
              .allMatch(
                  percent ->
                      percent.matches("\\d{1,3}") && Integer.parseInt(percent) <= LOW_PERCENT);
    } catch (IOException none) {
      return false;
    }
  }

  private static String value(Path supply, String name) {
    try {
      return Files.readString(supply.resolve(name)).strip();
    } catch (IOException absent) {
      return "";
    }
  }

  static boolean isLowByPmset(String output) {
    Matcher charge = Pattern.compile("(\\d{1,3})%; discharging").matcher(output);
    return charge.find() && Integer.parseInt(charge.group(1)) <= LOW_PERCENT;
  }

  /** NMMetered: 1 is yes, and 3 a guess at yes, as on a phone's hotspot. */
  static boolean isMeteredByNetworkManager(String output) {
    return output.strip().matches("u [13]");
  }

  private static String ofWindows() {
    try (Memory status = new Memory(32)) {
      // SYSTEM_POWER_STATUS: the mains at byte 0, and the charge at byte 2, which is 255 if
      // unknown.
      if (Function.getFunction("kernel32", "GetSystemPowerStatus").invokeInt(new Object[] {status})
              != 0
          && status.getByte(0) == 0
          && Byte.toUnsignedInt(status.getByte(2)) <= LOW_PERCENT) {
        return LOW;
      }
      // NL_NETWORK_CONNECTIVITY_HINT: the cost at byte 4 is 2 for a data limit, and 3 for a price
      // by the byte.
      return Function.getFunction("iphlpapi", "GetNetworkConnectivityHint")
                      .invokeInt(new Object[] {status})
                  == 0
              && status.getInt(4) >= 2
          ? METERED
          : "";
    } catch (LinkageError olderWindows) {
      return "";
    }
  }

  private static String output(String... command) {
    try {
      Process process =
          new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD).start();
      try {
        return process.waitFor(PATIENCE_SECONDS, TimeUnit.SECONDS)
            ? new String(process.getInputStream().readAllBytes(), UTF_8)
            : "";
      } finally {
        process.destroyForcibly();
      }
    } catch (IOException absent) {
      return "";
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return "";
    }
  }
}
