package dev.eddy.p2p.internal;

import dev.eddy.cache.Head;
import dev.eddy.cache.Headers;
import dev.eddy.p2p.Ask;
import dev.eddy.p2p.SessionId;
import dev.eddy.p2p.Swarm;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What the gateway needs of the swarm, beyond the released {@link Swarm}. On the node's loop. */
public interface LiveSharing {
  /** As {@link Swarm#fetch}, by the demand's deadline. */
  Demand.Running fetch(
      Ask ask, Swarm.@Nullable Relayed relayed, Swarm.Receiver receiver, Demand demand);

  /** Whether any other member is connected. Any thread may call. */
  boolean hasPeers();

  /**
   * Whether the session has turned to the origin, or this node's link to its peers has failed it.
   */
  boolean isFallingBack(SessionId session);

  /** Whether this node has just proved far, slow or cut off, whatever its last segments took. */
  boolean isStrained();

  /** Whether neighbours' blocks have just overfilled a link that this node shares with them. */
  boolean isCrowded();

  /**
   * The most that this node has been seen to download, from peers or the origin, in bytes a second;
   * 0 if unknown.
   */
  double downloadRate();

  /** The most that another member of the site can upload, in bytes a second; 0 if unknown. */
  double bestUploadRate();

  /**
   * The origin has answered.
   *
   * @param delay null if it held the request until it had something to send
   * @param bytesPerSecond the rate of its body; 0 if that was too short to tell, or was sent as it
   *     was made
   */
  void originTimed(@Nullable Duration delay, double bytesPerSecond);

  /**
   * Asks the node that reloads this live playlist for the site to pass each reload on.
   *
   * @return null if this node is to ask the origin itself
   */
  @Nullable Subscription subscribe(String url, Headers headers, Subscriber subscriber);

  /** Hears a live playlist's reloads. */
  interface Subscriber {
    /** {@code age} is the time since the origin was asked. The array is not to be changed. */
    void reloaded(Head head, byte[] text, Duration age);

    /** No more will come. */
    void ended();
  }

  /** One subscriber's place. */
  interface Subscription {
    /** Whether its publisher is still the one to follow. */
    default boolean isCurrent() {
      return true;
    }

    /** The subscriber hears nothing more. */
    void cancel();
  }

  /** Follows live playlists for peers. A node's holdings may be one. */
  interface Publisher {
    /** Null if it will not. */
    @Nullable Subscription subscribe(String url, Headers headers, Subscriber subscriber);
  }
}
