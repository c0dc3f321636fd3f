package dev.eddy.gateway.internal.figures;

import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * One figure, and its name in each view. All these names are released.
 *
 * @param key in the stored history and between members; empty for a {@link Kind#GAUGE}
 * @param path in the API's objects, with dots between levels; empty if they do not show it
 * @param metric after {@code eddy.}; empty if it is none
 * @param tag the metric's label and its value, or nothing
 */
public record DeclaredFigure(
    Kind kind,
    String key,
    String path,
    String metric,
    List<String> tag,
    String help,
    ToDoubleFunction<Reading> reader) {
  /** Over what it adds up. */
  public enum Kind {
    /** Over time and over members. */
    COUNT,
    /** Over members, at one moment. */
    LEVEL,
    /** Over nothing. */
    GAUGE
  }
}
