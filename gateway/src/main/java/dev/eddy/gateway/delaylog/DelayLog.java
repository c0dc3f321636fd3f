package dev.eddy.gateway.delaylog;

import dev.eddy.gateway.settings.DelayLogTarget;
import dev.eddy.p2p.BlockDelay;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/** Where a node puts each received block's delays. Safe on any thread. */
public interface DelayLog extends AutoCloseable {
  /**
   * The log at the target, which is made if it is missing. Blocks on the disk, but never waits for
   * PostgreSQL.
   *
   * @throws IOException with a one-line message that names the cause and the cure
   */
  static DelayLog open(DelayLogTarget target, Duration retention, Path dataDir, String localPeer)
      throws IOException {
    if (target instanceof DelayLogTarget.Postgres fleet) {
      return new QueuedLog(
          new RecoveringStore(
              dataDir.resolve(SqliteStore.WAITING_FILE),
              () -> new FleetStore(fleet, retention, dataDir, SqliteStore.ROW_LIMIT)),
          localPeer);
    }
    return target == DelayLogTarget.Local.OFF
        ? NoLog.INSTANCE
        : new QueuedLog(
            new RecoveringStore(
                dataDir.resolve(SqliteStore.FILE),
                () -> SqliteStore.forWriting(dataDir, SqliteStore.ROW_LIMIT, retention)),
            localPeer);
  }

  /** Never blocks: a row for which the queue has no room is dropped. */
  void add(BlockDelay delay);

  /** The rows lost to a full queue or a failing store. */
  long dropped();

  /** The rows put on this node's disk since the log was opened. */
  long written();

  /** How often rows have been stored again after a full or locked file, or a database's outage. */
  default long resumptions() {
    return 0;
  }

  /** Blocks until the rows that wait are written. */
  @Override
  void close();
}
