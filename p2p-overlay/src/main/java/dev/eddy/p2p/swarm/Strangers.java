package dev.eddy.p2p.swarm;

import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.dht.Dht;
import dev.eddy.p2p.wire.Connection;
import java.util.function.Consumer;

/** Has the members greeted that the DHT comes upon and gossip has missed. */
final class Strangers implements Dht.Neighbours {
  private final Roster roster;
  private Consumer<Connection> greeter = connection -> {};

  Strangers(Roster roster) {
    this.roster = roster;
  }

  void greetWith(Consumer<Connection> greeter) {
    this.greeter = greeter;
  }

  @Override
  public boolean isStranger(PeerId id) {
    return roster.get(id) == null;
  }

  @Override
  public void met(Connection connection) {
    connection
        .identified()
        .thenAccept(
            info -> {
              Peer peer = roster.get(connection.peer());
              if ((peer == null || peer.member.gone())
                  && info.protocols().contains(Membership.PROTOCOL)) {
                greeter.accept(connection);
              }
            });
  }

  @Override
  public boolean needs(Connection connection) {
    Peer peer = roster.get(connection.peer());
    return peer != null && connection.equals(peer.connection);
  }
}
