package dev.eddy.gateway.delivery.internal.access;

import dev.eddy.gateway.delivery.internal.sharing.Evidence;
import dev.eddy.p2p.SessionId;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One stream's {@link Evidence} as a message of {@code /eddy/evidence/1.0.0}. */
record EvidenceMessage(SessionId stream, Evidence evidence) {
  /** Streams with longer URLs are not told of. */
  static final int LONGEST_URL = 4096;

  private static final int LONGEST_NAME = 100;

  String encode() {
    return JsonObject.of(
            "stream", stream.url(),
            "harmless", array(evidence.harmless()),
            "selecting", array(evidence.selecting()),
            "perViewer", array(evidence.perViewer()),
            "hashedTags", evidence.hashedTags(),
            "differs", evidence.differs())
        .encode();
  }

  private static JsonArray array(Set<String> names) {
    return new JsonArray(
        names.stream().filter(name -> name.length() <= LONGEST_NAME).sorted().toList());
  }

  /** Null if it is malformed. Fields of a later version are passed over. */
  static @Nullable EvidenceMessage decode(String text) {
    try {
      JsonObject json = new JsonObject(text);
      if (!(json.getValue("stream") instanceof String url) || url.length() > LONGEST_URL) {
        return null;
      }
      return new EvidenceMessage(
          new SessionId(url),
          new Evidence(
              names(json, "harmless"),
              names(json, "selecting"),
              names(json, "perViewer"),
              Boolean.TRUE.equals(json.getValue("hashedTags")),
              Boolean.TRUE.equals(json.getValue("differs"))));
    } catch (DecodeException | ClassCastException malformed) {
      return null;
    }
  }

  private static Set<String> names(JsonObject json, String field) {
    return json.getValue(field) instanceof JsonArray array
        ? array.stream()
            .map(String::valueOf)
            .filter(name -> name.length() <= LONGEST_NAME)
            .collect(Collectors.toSet())
        : Set.of();
  }
}
