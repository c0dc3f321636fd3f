package dev.eddy.gateway.internal.browser.v1;

import dev.eddy.p2p.internal.LruMap;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which pages are linked, and whom each asks for a segment: the first to want it takes it
 * from the node, and later ones from those before. No I/O; for one thread.
 */
final class PageGroups {
  /** A page is given links until so many lead to its session, and takes so many in all. */
  static final int WANTED_LINKS = 6;

  static final int MAX_LINKS = 12;

  private static final int REMEMBERED_OBJECTS = 128;
  private static final int REMEMBERED_SESSIONS = 3;
  private static final int MAX_DROPPED = 64;
  private static final int HOLDERS = 3;

  /** So many of a group's pages are looked at for each new link. */
  private static final int CONSIDERED = 32;

  /** Hears of changes; the first page is the one that offers. */
  interface Listener {
    void linked(Member one, Member other);

    void unlinked(Member one, Member other);
  }

  /** One page. */
  static final class Member {
    final int number;
    final String network;
    boolean uploads;
    private final Set<Member> links = new LinkedHashSet<>();
    private final Set<String> sessions = new LinkedHashSet<>();
    private final Set<Integer> dropped = Collections.newSetFromMap(new LruMap<>(MAX_DROPPED));

    /** The turn at which it first wanted each. */
    private final Map<String, Long> objects = new LruMap<>(REMEMBERED_OBJECTS);

    Member(int number, String network) {
      this.number = number;
      this.network = network;
    }

    @Nullable Member linkTo(int other) {
      return links.stream().filter(link -> link.number == other).findFirst().orElse(null);
    }

    int linkCount() {
      return links.size();
    }
  }

  private final Listener listener;

  /**
   * The pages of each session, and of each session on each network; those least lately offered
   * first.
   */
  private final Map<String, Set<Member>> groups = new HashMap<>();

  private long turn;

  PageGroups(Listener listener) {
    this.listener = listener;
  }

  /**
   * The linked pages that have the object or will, a different few each time. Only earlier askers
   * are named, so no waits form a cycle.
   */
  List<Member> want(Member page, String session, String object) {
    join(page, session);
    long own = page.objects.computeIfAbsent(object, unused -> ++turn);
    link(page, session, session + " " + page.network, object);
    link(page, session, session, object);
    List<Member> holders =
        new ArrayList<>(
            page.links.stream()
                .filter(other -> other.uploads && other.objects.getOrDefault(object, own) < own)
                .toList());
    Collections.rotate(holders, (int) (turn % MAX_LINKS));
    holders.sort(Comparator.comparing(other -> !other.network.equals(page.network)));
    return holders.subList(0, Math.min(HOLDERS, holders.size()));
  }

  private void join(Member page, String session) {
    page.sessions.remove(session);
    page.sessions.add(session);
    if (page.sessions.size() > REMEMBERED_SESSIONS) {
      part(page, page.sessions.iterator().next());
    }
    Stream.of(session, session + " " + page.network)
        .forEach(name -> groups.computeIfAbsent(name, unused -> new LinkedHashSet<>()).add(page));
  }

  private void part(Member page, String session) {
    page.sessions.remove(session);
    Stream.of(session, session + " " + page.network)
        .forEach(
            name ->
                groups.computeIfPresent(
                    name, (same, pages) -> pages.remove(page) && pages.isEmpty() ? null : pages));
    List.copyOf(page.links).stream()
        .filter(other -> Collections.disjoint(page.sessions, other.sessions))
        .forEach(other -> unlink(page, other));
  }

  private void link(Member page, String session, String name, String object) {
    long lacking =
        WANTED_LINKS
            - page.links.stream()
                .filter(other -> other.uploads && other.sessions.contains(session))
                .count();
    Set<Member> group = groups.getOrDefault(name, Set.of());
    if (lacking <= 0 || page.links.size() >= MAX_LINKS) {
      return;
    }
    List<Member> considered = group.stream().limit(CONSIDERED).toList();
    considered.forEach(
        other -> {
          group.remove(other);
          group.add(other);
        });
    considered.stream()
        .filter(
            other ->
                other.uploads
                    && !other.equals(page)
                    && other.links.size() < MAX_LINKS
                    && !page.links.contains(other)
                    && !page.dropped.contains(other.number)
                    && !other.dropped.contains(page.number))
        .sorted(Comparator.comparing(other -> !other.objects.containsKey(object)))
        .limit(Math.min(lacking, (long) MAX_LINKS - page.links.size()))
        .toList()
        .forEach(
            other -> {
              page.links.add(other);
              other.links.add(page);
              listener.linked(page, other);
            });
  }

  /** The link failed, or the other sent a wrong block: the two are not linked again. */
  void drop(Member page, Member other) {
    page.dropped.add(other.number);
    unlink(page, other);
  }

  private void unlink(Member page, Member other) {
    if (page.links.remove(other)) {
      other.links.remove(page);
      listener.unlinked(page, other);
    }
  }

  void leave(Member page) {
    List.copyOf(page.sessions).forEach(session -> part(page, session));
  }
}
