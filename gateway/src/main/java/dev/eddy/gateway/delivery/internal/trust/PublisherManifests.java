package dev.eddy.gateway.delivery.internal.trust;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.eddy.cache.Content;
import dev.eddy.cache.Headers;
import dev.eddy.cache.ObjectKey;
import dev.eddy.cache.ObjectRecord;
import dev.eddy.cache.Stored;
import dev.eddy.gateway.delivery.internal.request.LoadListener;
import dev.eddy.gateway.delivery.internal.request.ObjectRequest;
import dev.eddy.gateway.origin.Routes;
import dev.eddy.hls.manifest.Manifest;
import dev.eddy.hls.manifest.ManifestException;
import dev.eddy.hls.manifest.PublisherKey;
import dev.eddy.hls.playlist.Urls;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The manifests of {@code --trust-publisher}: the newest seen for each folder. On the loop. */
public final class PublisherManifests {
  private static final Logger LOG = LoggerFactory.getLogger(PublisherManifests.class);

  /** In blocks listed, which take about 100 bytes each. */
  private static final long MAX_WEIGHT = 500_000;

  /**
   * In milliseconds: a manifest is asked for again after so long, and never more often than the
   * next.
   */
  private static final long TRUSTED_FOR = 30_000;

  private static final long SHORTEST_PAUSE = 200;
  private static final long PAUSE_IF_NONE = 5_000;

  private static final class Folder {
    @Nullable Manifest manifest;
    long askedAt;
    boolean doubted;
    boolean absent;

    /** Its manifest has been replaced, as a live stream's is with each playlist. */
    boolean moving;
  }

  private final List<PublisherKey> keys;
  private final Routes routes;
  private final InstantSource clock;
  private final BiConsumer<ObjectRequest, LoadListener> loader;
  private final Map<String, List<Runnable>> waiting = new HashMap<>();
  private final Cache<String, Folder> folders =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(MAX_WEIGHT)
          .<String, Folder>weigher((url, folder) -> weight(folder.manifest))
          .build();
  private long refusals;

  public PublisherManifests(
      List<PublisherKey> keys,
      Routes routes,
      InstantSource clock,
      BiConsumer<ObjectRequest, LoadListener> loader) {
    this.keys = keys;
    this.routes = routes;
    this.clock = clock;
    this.loader = loader;
  }

  private static int weight(@Nullable Manifest manifest) {
    return 10
        + (manifest == null
            ? 0
            : manifest.files().values().stream().mapToInt(file -> 1 + file.blocks().size()).sum());
  }

  public boolean areRequired() {
    return !keys.isEmpty();
  }

  public static boolean isManifest(String url) {
    return Urls.withoutQuery(url).endsWith("/" + Manifest.NAME);
  }

  private static String folderOf(String url) {
    return Urls.folder(Urls.withoutQuery(url));
  }

  private Folder folder(String url) {
    return folders.get(folderOf(url), unused -> new Folder());
  }

  /** What the manifest in hand says of the object. */
  public @Nullable ManifestEntry entry(ObjectKey key) {
    Manifest manifest = folder(key.url()).manifest;
    return manifest == null ? null : ManifestEntry.of(manifest, key);
  }

  /**
   * Runs {@code then}, now or later, when the manifest in hand is the best to be had for this
   * request.
   */
  public void prepare(ObjectRequest request, boolean playlist, Runnable then) {
    String url = folderOf(request.key().url());
    Folder folder = folder(url);
    long now = clock.millis();
    boolean wanting =
        (playlist && folder.moving)
            || folder.doubted
            || entry(request.key().withRange(null)) == null;
    long pause = folder.absent ? PAUSE_IF_NONE : wanting ? SHORTEST_PAUSE : TRUSTED_FOR;
    List<Runnable> others = waiting.get(url);
    if (others != null) {
      others.add(then);
    } else if (now - folder.askedAt < pause) {
      then.run();
    } else {
      waiting.put(url, new ArrayList<>(List.of(then)));
      folder.askedAt = now;
      folder.doubted = false;
      ObjectRequest ask = request.forFile(url + Manifest.NAME);
      loader.accept(
          wanting && folder.manifest != null ? ask.notBefore(now) : ask,
          new LoadListener() {
            @Override
            public void loaded(Stored stored, Content content) {
              done(url, !accept(url, content, false));
            }

            @Override
            public void failed(String cause, boolean lasting) {
              done(url, lasting);
            }
          });
    }
  }

  private void done(String url, boolean absent) {
    folder(url).absent = absent;
    Objects.requireNonNull(waiting.remove(url)).forEach(Runnable::run);
  }

  /**
   * Takes a manifest for the folder of this URL, if it is signed, the newest, and that folder's.
   */
  public boolean accept(String url, Content content, boolean fromPeer) {
    Folder folder = folder(url);
    try {
      Manifest manifest = Manifest.open(content.prefix(Manifest.MAX_BYTES + 1), keys);
      if (fromPeer && !belongs(manifest.folder(), folderOf(url))) {
        return refuse(url, "its manifest was signed for another folder; see 'eddy package --name'");
      }
      if (folder.manifest != null && manifest.sequence() < folder.manifest.sequence()) {
        return refuse(url, "a newer manifest has been seen");
      }
      folder.moving |= folder.manifest != null && manifest.sequence() > folder.manifest.sequence();
      folder.manifest = manifest;
      folders.put(folderOf(url), folder);
      return true;
    } catch (ManifestException e) {
      return refuse(url, String.valueOf(e.getMessage()));
    }
  }

  /** A package may be served under its name, or be all that the origin serves. */
  private boolean belongs(String signed, String folderUrl) {
    return folderUrl.endsWith("/" + signed)
        || signed.substring(signed.indexOf('/')).equals(routes.pathFor(folderUrl));
  }

  /** For a carried record. If the manifest is not at hand, it is sent for. */
  public boolean vouchesFor(ObjectRecord record) {
    if (!areRequired() || isManifest(record.key().url())) {
      // No manifest lists itself: it comes by a load of its own, which checks its signature.
      return !areRequired();
    }
    prepare(ObjectRequest.of(record.key(), Headers.NONE), false, () -> {});
    ManifestEntry entry = entry(record.key());
    if (entry != null && !entry.admits(record)) {
      return contradicted(record.key().url());
    }
    return entry != null;
  }

  /** A peer offered other bytes than the manifest lists: it lies, or one of the two is old. */
  public boolean contradicted(String url) {
    folder(url).doubted = true;
    return refuse(url, "a peer's copy differs from the signed manifest");
  }

  private boolean refuse(String url, String why) {
    // The first few, and then ever fewer.
    if (++refusals < 8 || Long.bitCount(refusals) == 1) {
      LOG.warn(
          "Not using peers for {}: {}",
          Urls.withoutQuery(url),
          Urls.asRequested(why).replace("%20", " "));
    }
    return false;
  }
}
