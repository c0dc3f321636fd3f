package dev.eddy.gateway.internal.browser.v2;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One page, as {@link Introductions} knows and guards it. */
final class Guest {
  private static final int REMEMBERED_SEGMENTS = 16;
  private static final int MAX_SHUNNED = 32;

  /** A page that this one is not linked to again before this time, in nanoseconds. */
  private record Shunned(int page, long until) {}

  final int number;
  final String network;

  /** Null once it has left. */
  @Nullable Consumer<String> socket;

  /** With whether each has opened. */
  final Map<Guest, Boolean> links = new HashMap<>(4);

  int openLinks;

  /** Links that have failed since one last opened. */
  int failures;

  /** The latest last. */
  private final Deque<SegmentLine> segments = new ArrayDeque<>(REMEMBERED_SEGMENTS);

  private final List<Shunned> shunned = new ArrayList<>(0);

  Guest(int number, String network, Consumer<String> socket) {
    this.number = number;
    this.network = network;
    this.socket = socket;
  }

  /** False if it has lately asked for it before. */
  boolean asks(SegmentLine segment) {
    if (segments.contains(segment)) {
      return false;
    }
    if (segments.size() == REMEMBERED_SEGMENTS) {
      segments.removeFirst();
    }
    segments.addLast(segment);
    return true;
  }

  @Nullable SegmentLine lastSegment() {
    return segments.peekLast();
  }

  @Nullable SegmentLine segment(String id) {
    return segments.stream().filter(segment -> segment.id.equals(id)).findAny().orElse(null);
  }

  @Nullable Guest linkTo(int page) {
    for (Guest other : links.keySet()) {
      if (other.number == page) {
        return other;
      }
    }
    return null;
  }

  void shun(Guest other, long until) {
    if (shunned.size() == MAX_SHUNNED) {
      shunned.remove(0);
    }
    shunned.add(new Shunned(other.number, until));
  }

  boolean shuns(Guest other, long now) {
    return !shunned.isEmpty()
        && shunned.stream().anyMatch(each -> each.page == other.number && each.until - now > 0);
  }

  void leave() {
    socket = null;
    segments.clear();
    shunned.clear();
  }
}
