package dev.eddy.cli;

import dev.eddy.gateway.client.AdminClient;
import dev.eddy.p2p.Identity;
import dev.eddy.p2p.OperatorKey;
import dev.eddy.p2p.Order;
import dev.eddy.p2p.swarm.internal.orders.SignedOrder;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --operator-key}. The order is signed here, so the key never reaches a node. */
final class OperatorOption {
  @Option(
      names = "--operator-key",
      paramLabel = "FILE",
      description = "Sign the order, for nodes that have --trust-operator.")
  private @Nullable Path file;

  boolean isGiven() {
    return file != null;
  }

  /** {@code order} is made from the node's status. Gives the node's answer. */
  JsonObject send(AdminClient node, Function<JsonObject, Order> order) throws IOException {
    Identity key = OperatorKey.readSecret(Objects.requireNonNull(file));
    SignedOrder signed =
        SignedOrder.sign(
            order.apply(node.object("/api/status")),
            key,
            System.currentTimeMillis(),
            new SecureRandom().nextLong());
    return node.send(
            "POST",
            "/api/orders",
            JsonObject.of(
                "order", Base64.getEncoder().encodeToString(signed.signed().toByteArray())))
        .body();
  }
}
