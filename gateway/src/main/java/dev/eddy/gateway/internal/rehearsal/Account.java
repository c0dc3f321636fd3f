package dev.eddy.gateway.internal.rehearsal;

import dev.eddy.gateway.internal.figures.Counts;
import dev.eddy.gateway.internal.fleet.Poll;
import io.vertx.core.json.JsonObject;
import java.util.function.ToLongFunction;

/**
 * One member's account of a rehearsal.
 *
 * @param taken what it took from the origin and from other sites, under the figures' names
 * @param timed how many of its fetches from the origin showed a rate, and {@code nanosPerKilobyte}
 *     their sum
 * @param problem why it did not play, or the last thing that failed; else empty
 * @param standIn for a made-up stream, the member whose bytes stood in for the origin's; else empty
 */
record Account(
    Playing playing,
    Counts taken,
    long timed,
    long nanosPerKilobyte,
    long gaveWayMillis,
    String problem,
    String standIn) {
  JsonObject json() {
    return new JsonObject()
        .put("millis", playing.millis())
        .put("startUpMillis", playing.startUpMillis())
        .put("stalls", playing.stalls())
        .put("stalledMillis", playing.stalledMillis())
        .put("bytes", playing.bytes())
        .put("bitrate", playing.bitrate())
        .put("taken", taken.json())
        .put("timed", timed)
        .put("nanosPerKilobyte", nanosPerKilobyte)
        .put("gaveWayMillis", gaveWayMillis)
        .put("problem", problem)
        .put("standIn", standIn);
  }

  static Account of(JsonObject json) {
    ToLongFunction<String> read = name -> Poll.number(json, name);
    return new Account(
        new Playing(
            read.applyAsLong("millis"),
            read.applyAsLong("startUpMillis"),
            read.applyAsLong("stalls"),
            read.applyAsLong("stalledMillis"),
            read.applyAsLong("bytes"),
            read.applyAsLong("bitrate")),
        Counts.of(Poll.object(json, "taken")),
        read.applyAsLong("timed"),
        read.applyAsLong("nanosPerKilobyte"),
        read.applyAsLong("gaveWayMillis"),
        Poll.text(json, "problem"),
        Poll.text(json, "standIn"));
  }
}
