package dev.eddy.gateway.delivery.internal.access;

import dev.eddy.gateway.origin.Origin;
import java.util.concurrent.Executor;

/** The threads on which work for one viewer can be done, away from the node's loop. Thread-safe. */
public interface Lanes {
  /**
   * One thread, and the origin as it is reached from there. Its listeners are called on that
   * thread.
   */
  record Lane(Executor thread, Origin origin) {}

  /** That of the calling thread; or the node's loop, if it has none. */
  Lane current();

  /** For work that would hold an event loop up. */
  Executor workers();

  /** For a node that has only its loop. */
  static Lanes of(Executor loop, Origin origin) {
    Lane only = new Lane(loop, origin);
    return new Lanes() {
      @Override
      public Lane current() {
        return only;
      }

      @Override
      public Executor workers() {
        return loop;
      }
    };
  }
}
