package dev.eddy.gateway.delaylog;

import dev.eddy.p2p.BlockDelay;
import java.io.IOException;
import java.nio.file.Path;

/** Where a node puts each received block's delays. Safe on any thread. */
public interface DelayLog extends AutoCloseable {
  /**
   * The log in {@code dataDir/delays.db}, which is made if it is missing. Blocks.
   *
   * @throws IOException with a one-line message that names the cause and the cure
   */
  static DelayLog open(Path dataDir, String localPeer) throws IOException {
    return new QueuedLog(SqliteStore.forWriting(dataDir, SqliteStore.ROW_LIMIT), localPeer);
  }

  /** A log that keeps and counts nothing. */
  static DelayLog off() {
    return NoLog.INSTANCE;
  }

  /** Never blocks: a row for which the queue has no room is dropped. */
  void add(BlockDelay delay);

  /** The rows lost to a full queue or a failing store. */
  long dropped();

  /** The rows stored since the log was opened. */
  long written();

  /** Blocks until the rows that wait are written. */
  @Override
  void close();
}
