package dev.eddy.gateway.admin;

import java.util.concurrent.CompletableFuture;

/** What the admin port needs of its node. Any thread may call. */
public interface Managed {
  boolean isReady();

  CompletableFuture<NodeStatus> report();
}
