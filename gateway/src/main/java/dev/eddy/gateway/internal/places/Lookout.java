package dev.eddy.gateway.internal.places;

import dev.eddy.gateway.settings.Flags;
import dev.eddy.gateway.settings.Settings;
import dev.eddy.p2p.SwarmKey;
import dev.eddy.p2p.internal.Roaming;
import dev.eddy.p2p.internal.Whereabouts;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Watches what changes around a member, on a thread of its own, and tells its overlay. */
public final class Lookout implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Lookout.class);
  private static final long PERIOD_MILLIS = 1000;
  private static final int LOOKS_BETWEEN_POWER = 30;

  /** Peers give a connection up after 20 s of silence. */
  private static final long SLEEP_MILLIS = 20_000;

  private final Settings settings;
  private final Locator locator;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("eddy-lookout", true));
  private volatile Locator.Found found;
  private List<SwarmKey> keys;
  private volatile String objection = "";
  private String keyProblem = "";
  private volatile Map<String, String> advice = Map.of();
  private long lookedAt;
  private long looks;

  /** Blocks. Throws {@link SettingsException} if the site map is wrong. */
  public Lookout(Settings settings) throws IOException {
    this.settings = settings;
    this.keys = SwarmKeys.read(settings);
    this.locator = new Locator(settings);
    this.found = locator.find();
    if (locator.isMobile()) {
      LOG.info("this machine is in {}", found);
    }
  }

  /** Before {@link #start}. Empty with no swarm. */
  public List<SwarmKey> keys() {
    return keys;
  }

  public Whereabouts place() {
    return found.place();
  }

  /** What is wrong, with the cure for each. Any thread may call. */
  /** Why this machine should spare its battery or its link; empty if it need not. */
  public String objection() {
    return objection;
  }

  public Map<String, String> advice() {
    return advice;
  }

  /** On the loop, before the overlay has met anybody. */
  public void start(Roaming overlay, Executor loop) {
    overlay.moveTo(found.place());
    overlay.useKeys(keys);
    overlay.mapPorts(settings.get(Flags.PORT_MAPPING));
    lookedAt = System.currentTimeMillis();
    var unused =
        thread.scheduleWithFixedDelay(
            () -> look(overlay, loop), PERIOD_MILLIS, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
  }

  private void look(Roaming overlay, Executor loop) {
    // Only the wall clock runs on every system while a machine sleeps.
    if (System.currentTimeMillis() - lookedAt > SLEEP_MILLIS) {
      LOG.info("this machine has woken; connecting again");
      loop.execute(overlay::woke);
    }
    if (readKeys()) {
      List<SwarmKey> now = keys;
      loop.execute(() -> overlay.useKeys(now));
    }
    boolean powerChanged = askPower();
    if (locate() || powerChanged) {
      Whereabouts place = objection.isEmpty() ? found.place() : found.place().withoutUploads();
      loop.execute(() -> overlay.moveTo(place));
    }
    advise();
    lookedAt = System.currentTimeMillis();
  }

  /** Each of these three says whether there is a change. */
  private boolean readKeys() {
    try {
      List<SwarmKey> before = keys;
      keys = SwarmKeys.read(settings);
      keyProblem = "";
      if (!keys.equals(before)) {
        LOG.info(
            "the swarm keys have changed; {} now accepted",
            keys.size() == 1 ? "1 is" : keys.size() + " are");
      }
      return !keys.equals(before);
    } catch (IOException e) {
      if (!keyProblem.equals(e.getMessage())) {
        LOG.warn("keeping the former swarm keys: {}", e.getMessage());
      }
      keyProblem = String.valueOf(e.getMessage());
      return false;
    }
  }

  private boolean askPower() {
    String before = objection;
    objection = looks++ % LOOKS_BETWEEN_POWER == 0 ? Power.objection() : objection;
    if (!objection.equals(before)) {
      LOG.info(objection.isEmpty() ? "uploading again" : "not uploading, since " + objection);
    }
    return !objection.equals(before);
  }

  private boolean locate() {
    Locator.Found before = found;
    try {
      found = locator.find();
    } catch (IOException e) {
      LOG.debug("cannot list this machine's addresses: {}", e.toString());
    }
    boolean moved = !found.place().equals(before.place());
    if (moved) {
      LOG.info("this machine is now in {}", found);
    }
    return moved;
  }

  private void advise() {
    Map<String, String> cures = new LinkedHashMap<>();
    if (!locator.problem().isEmpty()) {
      cures.put(
          "the site map has changed and is wrong, so the last good one is in force",
          locator.problem());
    }
    if (found.place().equals(SiteMap.UNMAPPED)) {
      cures.put(
          "this machine shares nothing, since " + found.why(), "add its subnet to the site map");
    }
    if (!keyProblem.isEmpty()) {
      cures.put(
          "a swarm key has changed and cannot be read, so the former keys are in force",
          keyProblem);
    }
    advice = cures;
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
