package dev.eddy.gateway.delaylog;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** The tables in PostgreSQL. Each call is part of the caller's transaction. */
final class FleetSchema {
  static final int VERSION = 1;

  /** "eddy" in ASCII. */
  private static final int LOCK = 0x65646479;

  /** The key makes a row that is sent twice arrive once, and keeps the rows in order of time. */
  private static final String TABLES =
      """
      CREATE TABLE eddy_delays (
        block text NOT NULL,
        size integer NOT NULL,
        session text NOT NULL,
        local_peer text NOT NULL,
        remote_peer text,
        requested_us bigint NOT NULL,
        sent_us bigint,
        received_us bigint NOT NULL,
        latency_us bigint NOT NULL,
        strategy text NOT NULL,
        duplicate boolean NOT NULL,
        sequence bigint NOT NULL,
        PRIMARY KEY (received_us, local_peer, sequence));
      CREATE TABLE eddy_delays_schema (version integer NOT NULL)""";

  private FleetSchema() {}

  /** Makes the tables unless they are there. Nodes that start together take turns. */
  static void create(Connection db) throws SQLException {
    try (Statement statement = db.createStatement()) {
      statement.execute("SELECT pg_advisory_xact_lock(" + LOCK + ")");
      if (version(db) == 0) {
        statement.execute(TABLES);
        statement.execute("INSERT INTO eddy_delays_schema VALUES (" + VERSION + ")");
      }
    }
  }

  /** 0 where there are no tables. */
  static int version(Connection db) throws SQLException {
    int tables =
        number(
            db,
            "SELECT count(*) FROM pg_tables WHERE tablename = 'eddy_delays_schema' AND schemaname = ANY (current_schemas(false))");
    return tables == 0 ? 0 : number(db, "SELECT max(version) FROM eddy_delays_schema");
  }

  private static int number(Connection db, String query) throws SQLException {
    try (Statement statement = db.createStatement();
        ResultSet found = statement.executeQuery(query)) {
      return found.next() ? found.getInt(1) : 0;
    }
  }
}
