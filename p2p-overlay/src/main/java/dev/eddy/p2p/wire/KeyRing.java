package dev.eddy.p2p.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.eddy.p2p.PeerId;
import dev.eddy.p2p.SwarmKey;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.util.concurrent.Future;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.List;
import java.util.concurrent.TimeUnit;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * A host's swarm keys, and {@code /eddy/keys/1.0.0}. A connection outlives the key that it was made
 * with if its peer proves to hold one that is still accepted, so a change of key disturbs nothing.
 */
final class KeyRing {
  static final String PROTOCOL = "/eddy/keys/1.0.0";

  private static final int MAX_KEYS = 16;
  private static final int PROOF_BYTES = 32;
  private static final int PATIENCE_SECONDS = 5;

  /** The first is used to dial. Any thread may read it. */
  private volatile List<SwarmKey> keys;

  KeyRing(SwarmKey key) {
    keys = List.of(key);
  }

  List<SwarmKey> all() {
    return keys;
  }

  void use(List<SwarmKey> others) {
    if (others.isEmpty() || others.size() > MAX_KEYS) {
      throw new IllegalArgumentException("give from 1 to " + MAX_KEYS + " swarm keys");
    }
    keys = List.copyOf(others);
  }

  /** It names both peers, so it is of no use to a third. */
  private static byte[] proof(SwarmKey key, PeerId holder, PeerId asker) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key.toBytes(), "HmacSHA256"));
      return mac.doFinal(("eddy-key:" + holder + " " + asker).getBytes(US_ASCII));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has HmacSHA256", e);
    }
  }

  /** Sends a proof of each key. */
  void answer(Stream stream, PeerId self) {
    keys.forEach(
        key -> stream.send(Unpooled.wrappedBuffer(proof(key, self, stream.connection().peer()))));
    stream.close();
  }

  /** Closes the connection unless its peer holds a key that is accepted. On the loop. */
  void review(TcpConnection connection, HostContext node) {
    if (keys.contains(connection.key)) {
      return;
    }
    Runnable judge =
        () -> {
          if (!keys.contains(connection.key)) {
            connection.close();
          }
        };
    Future<?> limit = node.loop().schedule(judge, PATIENCE_SECONDS, TimeUnit.SECONDS);
    Stream stream = connection.open(PROTOCOL);
    stream.close();
    stream.read(
        PROOF_BYTES,
        new Stream.Listener() {
          @Override
          public void message(ByteBuf borrowed) {
            byte[] given = ByteBufUtil.getBytes(borrowed);
            for (SwarmKey key : keys) {
              if (MessageDigest.isEqual(
                  given, proof(key, connection.peer(), node.identity().peerId()))) {
                connection.key = key;
              }
            }
          }

          @Override
          public void ended(@Nullable Throwable failure) {
            limit.cancel(false);
            node.loop().execute(judge);
          }
        });
  }
}
