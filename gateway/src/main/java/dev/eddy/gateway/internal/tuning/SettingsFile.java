package dev.eddy.gateway.internal.tuning;

import dev.eddy.gateway.internal.files.AtomicFile;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.swarm.internal.orders.SignedOrder;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The data folder's {@code settings.json}. Reading and writing block.
 *
 * @param orders the site's signed changes, which the node passes on to members that were away
 */
public record SettingsFile(Map<String, LiveSettings.Change> changes, List<byte[]> orders) {
  private static final Logger LOG = LoggerFactory.getLogger(SettingsFile.class);
  private static final int VERSION = 1;
  private static final String NAME = "settings.json";

  /** A damaged or newer file is an error, and is left as it is. */
  public static SettingsFile read(Path folder) throws IOException {
    Path file = folder.resolve(NAME);
    if (!Files.exists(file)) {
      return new SettingsFile(Map.of(), List.of());
    }
    try {
      JsonObject json = new JsonObject(Files.readString(file));
      if (json.getInteger("version") > VERSION) {
        throw new IOException(file + " is from a newer Eddy: upgrade, or remove the file");
      }
      Map<String, LiveSettings.Change> changes = new HashMap<>();
      for (Map.Entry<String, Object> entry : json.getJsonObject("settings")) {
        JsonObject change = (JsonObject) entry.getValue();
        changes.put(
            entry.getKey(),
            new LiveSettings.Change(
                Objects.requireNonNull(change.getString("value")),
                change.getLong("at"),
                change.getString("configured", ""),
                change.getBoolean("own", false)));
      }
      return new SettingsFile(
          changes,
          json.getJsonArray("orders").stream()
              .map(order -> Base64.getDecoder().decode((String) order))
              .toList());
    } catch (RuntimeException | CharacterCodingException e) {
      throw new IOException(
          file + " is damaged: mend it, or remove it to forget what 'eddy set' stored", e);
    }
  }

  /**
   * Less the orders that none of these operators signed, and the changes that no remaining order
   * made.
   */
  public SettingsFile signedBy(Set<PeerId> operators) {
    List<SignedOrder> signed =
        orders.stream()
            .map(SignedOrder::parse)
            .filter(Objects::nonNull)
            .filter(order -> operators.contains(order.issuer()))
            .toList();
    Map<String, LiveSettings.Change> kept = new HashMap<>();
    changes.forEach(
        (name, change) -> {
          if (change.own()
              || signed.stream()
                  .anyMatch(
                      order ->
                          order.order() instanceof Order.Settings given
                              && given.values().containsKey(name)
                              && change
                                  .value()
                                  .equals(
                                      Objects.requireNonNull(given.values().get(name)).strip()))) {
            kept.put(name, change);
          } else {
            LOG.warn("dropping the stored {}, which no --trust-operator has signed", name);
          }
        });
    return new SettingsFile(
        kept, signed.stream().map(order -> order.signed().toByteArray()).toList());
  }

  public void write(Path folder) throws IOException {
    JsonObject settings = new JsonObject();
    new TreeMap<>(changes)
        .forEach(
            (name, change) ->
                settings.put(
                    name,
                    JsonObject.of(
                        "value",
                        change.value(),
                        "at",
                        change.at(),
                        "configured",
                        change.configured(),
                        "own",
                        change.own())));
    List<String> signed = orders.stream().map(Base64.getEncoder()::encodeToString).toList();
    String text =
        JsonObject.of("version", VERSION, "settings", settings, "orders", new JsonArray(signed))
            .encodePrettily();
    AtomicFile.write(folder.resolve(NAME), text + "\n");
  }
}
