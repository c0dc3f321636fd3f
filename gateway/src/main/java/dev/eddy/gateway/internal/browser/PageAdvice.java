package dev.eddy.gateway.internal.browser;

import dev.eddy.gateway.internal.viewers.PageFigures;
import dev.eddy.gateway.internal.viewers.PageFigures.Count;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Why pages share little, and the cure.
 *
 * @param hasIce whether pages are told of any STUN or TURN server
 * @param whenFull the cure for the limit on pages
 */
record PageAdvice(boolean hasIce, String whenFull) {
  /**
   * From the counts of the last few minutes. {@code otherHost} is as {@code --allow-host} takes it.
   */
  Map<String, String> of(PageFigures lately, String otherHost) {
    Map<String, String> cures = new LinkedHashMap<>();
    long failed = lately.get(Count.NO_ADDRESS) + lately.get(Count.UNREACHABLE);
    if (failed > lately.get(Count.OPENED) && lately.sharing() * 2 <= lately.present()) {
      if (!hasIce) {
        cures.put(
            "pages cannot link, since with no STUN server they do not learn their outside addresses",
            "add --stun-listen 0.0.0.0:3478 and open that UDP port, or name a server with --ice-server");
      } else if (lately.get(Count.NO_ADDRESS) >= lately.get(Count.UNREACHABLE)) {
        cures.put(
            "pages cannot link, since they get no answer from the STUN server",
            "check that its UDP port is open to viewers, and that their networks let UDP out");
      } else {
        cures.put(
            "pages learn their outside addresses and still cannot link, as behind symmetric NAT or a company's firewall",
            "on one company's network, list the site in Chromium's policy WebRtcLocalIpsAllowedUrls");
      }
    }
    if (lately.get(Count.RELAYED) > lately.get(Count.FROM_PEERS)) {
      cures.put(
          "most bytes between pages pass through the TURN server, which saves nothing",
          "check that pages can reach a STUN server over UDP; if relayed bytes cost more than the CDN's, leave the TURN server out");
    }
    if (lately.get(Count.OTHER_HOST) > lately.get(Count.LISTED)) {
      cures.put(
          "pages play from a host or folder that this node does not stand for, so nothing is shared",
          "if " + otherHost + " is yours, make it the --origin, or add --allow-host " + otherHost);
    }
    if (lately.get(Count.UNLISTED) > lately.get(Count.LISTED) + lately.present()) {
      cures.put(
          "this node cannot describe most of the segments that pages ask about, so those are not shared",
          "the origin must serve them to the node with a page's URL and headers, and allow the page by CORS; 'eddy doctor' tries a stream");
    }
    if (lately.get(Count.MISMATCHED) > 0) {
      cures.put(
          "some pages got other bytes from the CDN than this node did, as with a watermark, and stopped sharing",
          "if all viewers should get the same bytes, check that the node's --origin is the CDN that they use");
    }
    if (lately.get(Count.FULL) > 0) {
      cures.put("this node has as many pages as it takes, so further ones do not share", whenFull);
    }
    return cures;
  }
}
