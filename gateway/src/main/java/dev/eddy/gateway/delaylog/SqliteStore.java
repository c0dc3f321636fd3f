package dev.eddy.gateway.delaylog;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.sqlite.SQLiteConfig;

/** Rows in {@code delays.db}. In WAL mode, so that another process can read while a node writes. */
final class SqliteStore implements DelayStore {
  /** About 500 GiB of whole blocks, in a file of about 600 MB. */
  static final long ROW_LIMIT = 2_000_000;

  private static final int VERSION = 1;
  private static final int PAGE_ROWS = 4_096;
  private static final String COLUMNS =
      "block, size, session, local_peer, remote_peer, requested_us, sent_us, received_us,"
          + " latency_us, strategy, duplicate";
  private static final String SCHEMA =
      """
      CREATE TABLE delays (
        id INTEGER PRIMARY KEY,
        block TEXT NOT NULL,
        size INTEGER NOT NULL,
        session TEXT NOT NULL,
        local_peer TEXT NOT NULL,
        remote_peer TEXT,
        requested_us INTEGER NOT NULL,
        sent_us INTEGER,
        received_us INTEGER NOT NULL,
        latency_us INTEGER NOT NULL,
        strategy TEXT NOT NULL,
        duplicate INTEGER NOT NULL)""";

  private final Path file;
  private final Connection db;
  private final long rowLimit;

  private SqliteStore(Path file, boolean readOnly, long rowLimit) throws IOException {
    this.file = file;
    this.rowLimit = rowLimit;
    SqliteLibrary.load();
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(readOnly);
    config.setBusyTimeout(5_000);
    try {
      // As a URI, since the driver would read a ? in a plain path as the start of its options.
      db = config.createConnection("jdbc:sqlite:" + file.toUri().toASCIIString());
    } catch (SQLException e) {
      throw failure(file, e);
    }
    try {
      prepare(readOnly);
    } catch (SQLException e) {
      close();
      throw failure(file, e);
    }
  }

  static SqliteStore forWriting(Path dataDir, long rowLimit) throws IOException {
    return new SqliteStore(Files.createDirectories(dataDir).resolve("delays.db"), false, rowLimit);
  }

  static SqliteStore forReading(Path dataDir) throws IOException {
    Path file = dataDir.resolve("delays.db");
    if (Files.notExists(file)) {
      throw new IOException(
          "there is no delay log in " + dataDir + ": give the --data-dir of a node that keeps one");
    }
    return new SqliteStore(file, true, ROW_LIMIT);
  }

  @Override
  public void append(List<DelayRow> rows) throws IOException {
    try {
      transact(
          () -> {
            insert(rows);
            execute("DELETE FROM delays WHERE id <= (SELECT max(id) FROM delays) - " + rowLimit);
          });
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  /** A page at a time: a slow reader that held a transaction open would let the WAL grow. */
  @Override
  public void scan(Reader reader) throws IOException {
    try {
      long last = number("SELECT max(id) FROM delays");
      for (long id = number("SELECT min(id) FROM delays"); id <= last; id += PAGE_ROWS) {
        for (DelayRow row : page(id, Math.min(last, id + PAGE_ROWS - 1))) {
          reader.accept(row);
        }
      }
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      db.close();
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  /** Changes nothing before the version is known. */
  private void prepare(boolean readOnly) throws SQLException, IOException {
    long version = number("PRAGMA user_version");
    if (version > VERSION) {
      close();
      throw new IOException(
          "the delay log %s is from a newer Eddy (schema %d, not %d): upgrade, or move it away"
              .formatted(file, version, VERSION));
    }
    if (readOnly) {
      return;
    }
    execute("PRAGMA journal_mode = WAL");
    // A power cut may cost the last rows, but never the file.
    execute("PRAGMA synchronous = NORMAL");
    if (version == 0) {
      transact(
          () -> {
            execute(SCHEMA);
            execute("PRAGMA user_version = " + VERSION);
          });
    }
  }

  private void insert(List<DelayRow> rows) throws SQLException {
    try (PreparedStatement insert =
        db.prepareStatement(
            "INSERT INTO delays (" + COLUMNS + ") VALUES (?,?,?,?,?,?,?,?,?,?,?)")) {
      for (DelayRow row : rows) {
        insert.setString(1, row.block());
        insert.setInt(2, row.size());
        insert.setString(3, row.session());
        insert.setString(4, row.localPeer());
        insert.setString(5, row.remotePeer());
        insert.setLong(6, row.requestedAt());
        insert.setObject(7, row.sentAt());
        insert.setLong(8, row.receivedAt());
        insert.setLong(9, row.latency());
        insert.setString(10, row.strategy());
        insert.setBoolean(11, row.duplicate());
        insert.addBatch();
      }
      insert.executeBatch();
    }
  }

  private List<DelayRow> page(long firstId, long lastId) throws SQLException {
    List<DelayRow> rows = new ArrayList<>();
    try (PreparedStatement select =
        db.prepareStatement(
            "SELECT " + COLUMNS + " FROM delays WHERE id BETWEEN ? AND ? ORDER BY id")) {
      select.setLong(1, firstId);
      select.setLong(2, lastId);
      try (ResultSet found = select.executeQuery()) {
        while (found.next()) {
          rows.add(
              new DelayRow(
                  found.getString(1),
                  found.getInt(2),
                  found.getString(3),
                  found.getString(4),
                  found.getString(5),
                  found.getLong(6),
                  found.getObject(7) == null ? null : found.getLong(7),
                  found.getLong(8),
                  found.getLong(9),
                  found.getString(10),
                  found.getBoolean(11)));
        }
      }
    }
    return rows;
  }

  private interface Work {
    void run() throws SQLException;
  }

  /** In SQL, since JDBC's own transactions lose step when SQLite rolls one back on a full disk. */
  private void transact(Work work) throws SQLException {
    execute("BEGIN IMMEDIATE");
    try {
      work.run();
      execute("COMMIT");
    } catch (SQLException e) {
      try {
        execute("ROLLBACK");
      } catch (SQLException alreadyRolledBack) {
        e.addSuppressed(alreadyRolledBack);
      }
      throw e;
    }
  }

  private void execute(String sql) throws SQLException {
    try (Statement statement = db.createStatement()) {
      statement.execute(sql);
    }
  }

  private long number(String query) throws SQLException {
    try (Statement statement = db.createStatement();
        ResultSet found = statement.executeQuery(query)) {
      return found.next() ? found.getLong(1) : 0;
    }
  }

  private static IOException failure(Path file, SQLException e) {
    // The primary result codes of https://sqlite.org/rescode.html
    String why =
        switch (e.getErrorCode() & 0xff) {
          case 5 -> "is locked by another program: close that program";
          case 8, 14 -> "cannot be opened: check the permissions of the file and its folder";
          case 11, 26 -> "is damaged, or is no SQLite file: move it away";
          case 13 -> "is on a full disk: make room";
          default -> "failed: " + e.getMessage();
        };
    return new IOException("the delay log " + file + " " + why, e);
  }
}
