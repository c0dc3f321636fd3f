package dev.eddy.gateway.player;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import java.util.ArrayList;
import java.util.List;

/** One player's connection, and what is open on it. On the connection's thread. */
final class PlayerConnection {
  private final Channel channel;
  private final boolean admitted;
  private final Runnable forget;
  private final List<BodyWriter> writers = new ArrayList<>(2);
  private int requests;
  private long idleSweeps;

  PlayerConnection(Channel channel, boolean admitted, Runnable forget) {
    this.forget = forget;
    this.channel = channel;
    this.admitted = admitted;
  }

  /** False if it came when the port was full, and is open only to be told so. */
  boolean isAdmitted() {
    return admitted;
  }

  /** A request's head is whole. */
  void asked() {
    requests++;
    idleSweeps = 0;
  }

  /** It has become a page's socket, which counts against {@code --max-pages} instead. */
  void upgraded() {
    forget.run();
  }

  void sending(BodyWriter writer) {
    writers.add(writer);
  }

  /** A request has been answered with no writer. */
  void answered() {
    requests--;
  }

  void answered(BodyWriter writer) {
    writers.remove(writer);
    requests--;
  }

  /** A copy of the responses under way. */
  List<BodyWriter> writers() {
    return List.copyOf(writers);
  }

  void swept() {
    idleSweeps += requests == 0 ? 1 : 0;
  }

  /** For how many sweeps no request has been open. The bytes of an unfinished head do not count. */
  long idleSweeps() {
    return idleSweeps;
  }

  /** Changes whenever the socket takes bytes, also within one long write. */
  @SuppressWarnings("deprecation") // Netty's own idle handler has no other way either.
  long progress() {
    ChannelOutboundBuffer unsent = channel.unsafe().outboundBuffer();
    return unsent == null ? 0 : 31 * unsent.totalPendingWriteBytes() + unsent.currentProgress();
  }

  /** Closes at once. Vert.x would first wait for what is unsent, and so for ever. */
  void drop() {
    if (channel.isOpen()) {
      channel.pipeline().firstContext().close();
    }
  }
}
