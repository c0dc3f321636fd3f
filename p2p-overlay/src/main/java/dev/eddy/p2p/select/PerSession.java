package dev.eddy.p2p.select;

import dev.eddy.p2p.SessionId;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;

/** A strategy's state for each of the sessions most lately used. */
final class PerSession<T> {
  private static final int MAX_SESSIONS = 1024;

  private final Map<SessionId, T> states = new LinkedHashMap<>(16, 0.75f, true);
  private final Supplier<T> initial;

  PerSession(Supplier<T> initial) {
    this.initial = initial;
  }

  T of(SessionId session) {
    T state = states.computeIfAbsent(session, unused -> initial.get());
    if (states.size() > MAX_SESSIONS) {
      states.remove(states.keySet().iterator().next());
    }
    return state;
  }
}
