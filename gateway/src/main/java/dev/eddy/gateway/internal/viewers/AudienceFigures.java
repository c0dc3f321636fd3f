package dev.eddy.gateway.internal.viewers;

import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * A node's viewers at one moment.
 *
 * @param stalls of all viewers since the node's start
 */
public record AudienceFigures(
    List<ViewerTable.StreamFigures> streams, long stalls, PageFigures pages) {
  public static final AudienceFigures NONE = new AudienceFigures(List.of(), 0, PageFigures.NONE);

  /** Bytes that pages with the script report from the node. */
  public long toBrowsers() {
    return pages.get(PageFigures.Count.FROM_NODE);
  }

  /** Bytes that they report from each other, through a relay or not. */
  public long betweenBrowsers() {
    return pages.get(PageFigures.Count.FROM_PEERS) + pages.get(PageFigures.Count.RELAYED);
  }

  public int viewers() {
    return streams.stream().mapToInt(ViewerTable.StreamFigures::viewers).sum();
  }

  /** Over the viewers of all streams for which it is known; 0 if it is for none. */
  public double mean(ToDoubleFunction<Experience> figure) {
    List<ViewerTable.StreamFigures> known =
        streams.stream().filter(stream -> figure.applyAsDouble(stream.experience()) > 0).toList();
    return known.stream()
            .mapToDouble(stream -> stream.viewers() * figure.applyAsDouble(stream.experience()))
            .sum()
        / Math.max(1, known.stream().mapToInt(ViewerTable.StreamFigures::viewers).sum());
  }
}
