package dev.eddy.gateway.internal.doctor;

import dev.eddy.hls.internal.stream.LowLatency;
import dev.eddy.p2p.internal.plan.Margins;

/**
 * What each node must be able to upload for a site to share a low-latency stream.
 *
 * @param bitrate of its best rendition, in bits a second
 */
public record UploadNeed(LowLatency terms, long bitrate) {
  /** In seconds: a node turns to the origin about so long before a part is played. */
  private static final double ORIGIN_MARGIN = 0.25;

  /** Fitted to simulated sites of 4 and of 30 nodes, where a key frame doubles its part. */
  private static final double HEADROOM = 1.1;

  /** As for any stream, in times its bitrate. */
  private static final double LEAST = 2;

  /**
   * In bits a second; 0 if players are too near the edge for any upload. A part's holders double
   * with each hop, and all hops must be over before it is played.
   */
  public long forSiteOf(int nodes) {
    double step = Math.max(terms.part().toMillis(), Margins.CHUNK_PERIOD.toMillis()) / 1e3;
    double slack = terms.holdBack().toMillis() / 1e3 - step - ORIGIN_MARGIN;
    double hops = 1 + Math.log(nodes) / Math.log(2);
    return slack <= 0 ? 0 : (long) (bitrate * Math.max(LEAST, HEADROOM * hops * step / slack));
  }
}
