package dev.eddy.p2p.internal;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Streams of text between members of one site, for a service that one of them gives to all. On the
 * node's loop.
 */
public interface SiteChannels {
  /** One end of a stream. */
  interface Channel {
    void send(String message);

    void close();

    /** Whether the other end is a member whose records this node believes. */
    boolean isTrusted();

    /** {@code ended} runs once, also after {@link #close} or a refusal. */
    void read(Consumer<String> messages, Runnable ended);
  }

  void handle(String protocol, Consumer<Channel> accept);

  /**
   * To the member with the least peer ID that has not lately refused the protocol. Null if that is
   * this node.
   */
  @Nullable Channel openToFirst(String protocol);
}
