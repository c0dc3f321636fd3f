package dev.eddy.gateway.internal.fleet;

import dev.eddy.p2p.swarm.internal.members.Member;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Finds the flags by which the members of a mesh may not fetch for each other. It does no I/O. */
public final class ScopeAdvice {
  private static final int MAX_HOSTS = 4;

  private ScopeAdvice() {}

  /**
   * The cure for each problem. A site may serve several origins, which matters only if a fetch has
   * found nobody.
   */
  public static Map<String, String> of(Member self, List<Member> mesh, boolean foundNobody) {
    Map<String, String> advice = new TreeMap<>();
    List<Member> alike =
        mesh.stream()
            .filter(other -> !Collections.disjoint(other.scope().origins(), self.scope().origins()))
            .toList();
    if (foundNobody && alike.isEmpty() && !mesh.isEmpty()) {
      advice.put(
          "no other member of this site has this node's origin",
          "give them --origin " + self.scope().origins().get(0));
    }
    List<Member> all = Stream.concat(Stream.of(self), alike.stream()).toList();
    all.stream()
        .flatMap(member -> member.scope().hosts().stream())
        .distinct()
        .sorted()
        .map(host -> Map.entry(host, all.stream().filter(member -> lacks(member, host)).toList()))
        .filter(lack -> !lack.getValue().isEmpty())
        .limit(MAX_HOSTS)
        .forEach(
            lack ->
                advice.put(
                    names(lack.getValue())
                        + " may not fetch from "
                        + lack.getKey()
                        + " as others of the site may, so that video is shared with fewer",
                    "add --allow-host " + lack.getKey() + " there"));
    return advice;
  }

  private static boolean lacks(Member member, String host) {
    String one = host.replace("*", "any");
    return !member.scope().hosts().contains(host)
        && !member.scope().covers("https://" + one + "/")
        && !member.scope().covers("http://" + one + "/");
  }

  private static String names(List<Member> members) {
    Colleague first = Colleague.of(Collections.min(members, Comparator.comparing(Member::id)));
    return "member "
        + first.label()
        + (members.size() > 1 ? " and " + (members.size() - 1) + " more" : "");
  }
}
