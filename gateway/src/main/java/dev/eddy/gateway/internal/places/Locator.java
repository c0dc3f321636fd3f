package dev.eddy.gateway.internal.places;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.gateway.settings.SettingsException;
import dev.eddy.gateway.settings.TextFile;
import dev.eddy.p2p.internal.Whereabouts;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds this machine's site from {@code --site} or {@code --site-map}. Calls block. For one thread.
 */
public final class Locator {
  private static final Logger LOG = LoggerFactory.getLogger(Locator.class);
  private static final String AUTO = "auto";
  private static final Whereabouts ON_A_TUNNEL =
      new Whereabouts("tunnel", Whereabouts.Spread.OFF, true, "");

  /** A place, and how it was found, in words. */
  public record Found(Whereabouts place, String why) {
    @Override
    public String toString() {
      return "site " + place.site() + ", with sharing " + place.label() + ": " + why;
    }
  }

  private final Settings settings;
  private @Nullable SiteMap map;
  private String mapText = "";
  private String problem = "";

  /** Throws {@link SettingsException} if the map is wrong. */
  public Locator(Settings settings) {
    this.settings = settings;
    settings.get(Flags.SITE_MAP).ifPresent(this::read);
  }

  private void read(Path file) {
    String text = TextFile.read(file);
    if (map == null || !text.equals(mapText)) {
      map = SiteMap.parse(file.toString(), text);
      mapText = text;
    }
  }

  /** Whether the place can change while the node runs. */
  public boolean isMobile() {
    return map != null || settings.get(Flags.SITE).equalsIgnoreCase(AUTO);
  }

  /** What is wrong with the map's file, while the last good one is in force; else empty. */
  String problem() {
    return problem;
  }

  /** Reads the map again, if there is one. */
  public Found find() throws IOException {
    try {
      settings.get(Flags.SITE_MAP).ifPresent(this::read);
      problem = "";
    } catch (SettingsException e) {
      if (!problem.equals(e.getMessage())) {
        LOG.warn("keeping the last good site map: {}", e.getMessage());
      }
      problem = String.valueOf(e.getMessage());
    }
    return isMobile()
        ? from(MachineAddress.of(settings))
        : new Found(Whereabouts.named(settings.get(Flags.SITE)), "--site names it");
  }

  private Found from(List<MachineAddress> addresses) {
    if (map != null) {
      SiteMap.Row row = map.find(addresses.stream().map(MachineAddress::ip).toList());
      return row == null
          ? new Found(
              SiteMap.UNMAPPED,
              "no row of the map has any of "
                  + addresses.stream().map(own -> NetUtil.toAddressString(own.ip())).toList())
          : new Found(row.place(), "line " + row.line() + " of the map has " + row.subnet());
    } else if (addresses.isEmpty() || addresses.get(0).isTunnel()) {
      return new Found(ON_A_TUNNEL, "it reaches the swarm through a VPN, or has no network");
    }
    String network = addresses.get(0).subnet().first().toString();
    return new Found(
        new Whereabouts(network, Whereabouts.Spread.INSIDE, true, network),
        "that is its network, and those within a LAN's round trip join it");
  }
}
