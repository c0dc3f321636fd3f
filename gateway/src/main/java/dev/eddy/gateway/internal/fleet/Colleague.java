package dev.eddy.gateway.internal.fleet;

import dev.eddy.p2p.Multiaddr;
import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.Role;
import dev.eddy.p2p.swarm.internal.members.Member;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.util.Comparator;

/**
 * A member of the swarm, this node included, as people know it.
 *
 * @param left it has said goodbye
 * @param knowsCensus not so for the earlier releases, which give neither name nor version
 */
public record Colleague(
    PeerId id,
    String name,
    String version,
    String address,
    String site,
    Role role,
    boolean left,
    boolean knowsCensus) {
  /** One that has said goodbye is listed as away for so long. */
  static final Duration REMEMBERED = Duration.ofDays(1);

  public static Colleague of(Member member) {
    String id = member.id().toString();
    return new Colleague(
        member.id(),
        member.profile().name().isEmpty() ? id.substring(id.length() - 8) : member.profile().name(),
        member.knowsCensus() ? member.profile().release() : "earlier",
        member.addresses().stream()
            .map(Multiaddr::host)
            .min(Comparator.comparing(host -> host.startsWith("127.") || host.contains(":")))
            .orElse(""),
        member.site(),
        member.role(),
        member.gone(),
        member.knowsCensus());
  }

  public JsonObject json() {
    return JsonObject.of(
        "peerId", id.toString(), "name", name, "address", address, "version", version);
  }

  /** As a report names it. */
  public String label() {
    return address.isEmpty() ? name : name + " (" + address + ")";
  }

  /** Why it has not answered. */
  public String absence() {
    return left
        ? "it has been stopped"
        : knowsCensus ? "it does not answer" : "it runs an earlier release";
  }
}
