package proxfit.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import proxfit.Run;
import proxfit.TestSpark;
import proxfit.internal.math.block.NumberedNames;

/** A database in which a test runs exported SQL. */
interface Database extends AutoCloseable {
  String dialect();

  void execute(String statement) throws SQLException;

  /** Each row's cells by column, in the order of the first. */
  List<Map<String, Object>> query(String select) throws SQLException;

  @Override
  void close() throws SQLException, IOException;

  /** Makes the table "new rows" with these cells, which are cast from their text. */
  default void load(List<String> names, List<String> types, List<List<String>> rows)
      throws SQLException {
    boolean spark = dialect().equals("spark");
    UnaryOperator<String> quoted =
        name ->
            spark ? "`" + name.replace("`", "``") + "`" : '"' + name.replace("\"", "\"\"") + '"';
    UnaryOperator<String> literal =
        cell ->
            cell.isEmpty()
                ? "NULL"
                : spark
                    ? "CAST(X'" + HexFormat.of().formatHex(cell.getBytes(UTF_8)) + "' AS STRING)"
                    : "'" + cell.replace("'", "''") + "'";
    Map<String, String> own =
        spark
            ? Map.of(
                "TEXT",
                "STRING",
                "DOUBLE PRECISION",
                "DOUBLE",
                "TIMESTAMPTZ",
                "TIMESTAMP",
                "TIMESTAMP",
                "TIMESTAMP_NTZ")
            : Map.of();
    String columns =
        IntStream.range(0, names.size())
            .mapToObj(
                j ->
                    "CAST(c%d AS %s) AS %s"
                        .formatted(
                            j,
                            own.getOrDefault(types.get(j), types.get(j)),
                            quoted.apply(names.get(j))))
            .collect(Collectors.joining(", "));
    execute((spark ? "DROP VIEW" : "DROP TABLE") + " IF EXISTS " + quoted.apply("new rows"));
    execute(
        "CREATE %s %s AS SELECT %s FROM (VALUES %s) v(%s)"
            .formatted(
                spark ? "TEMPORARY VIEW" : "TABLE",
                quoted.apply("new rows"),
                columns,
                rows.stream()
                    .map(
                        row ->
                            row.stream().map(literal).collect(Collectors.joining(", ", "(", ")")))
                    .collect(Collectors.joining(", ")),
                String.join(", ", new NumberedNames("c", 0, names.size()))));
  }

  /** The tests' own session. */
  final class Spark implements Database {
    @Override
    public String dialect() {
      return "spark";
    }

    @Override
    public void execute(String statement) {
      TestSpark.SPARK.sql(statement);
    }

    @Override
    public List<Map<String, Object>> query(String select) {
      return maps(TestSpark.SPARK.sql(select).repartition(1));
    }

    static List<Map<String, Object>> maps(Dataset<Row> table) {
      List<String> names = List.of(table.columns());
      return table.collectAsList().stream()
          .sorted(Comparator.comparing(row -> Integer.valueOf(row.get(0).toString())))
          .map(
              row -> {
                Map<String, Object> cells = new LinkedHashMap<>();
                names.forEach(name -> cells.put(name, row.getAs(name)));
                return cells;
              })
          .toList();
    }

    @Override
    public void close() {
      TestSpark.SPARK
          .sql("SHOW TABLES LIKE 'proxfit_*'")
          .collectAsList()
          .forEach(table -> execute("DROP TABLE " + table.getAs("tableName")));
    }
  }

  /**
   * PostgreSQL's driver insists on ISO dates between statements, so each query sets its style for
   * its own transaction.
   */
  record InDateStyle(Database inner, String style) implements Database {
    @Override
    public String dialect() {
      return inner.dialect();
    }

    @Override
    public void execute(String statement) throws SQLException {
      inner.execute(statement);
    }

    @Override
    public List<Map<String, Object>> query(String select) throws SQLException {
      inner.execute(
          "DROP TABLE IF EXISTS scored; DO $body$ BEGIN SET LOCAL DateStyle = '%s'; CREATE TABLE scored AS %s; SET LOCAL DateStyle = 'ISO'; END $body$"
              .formatted(style, select));
      return inner.query("SELECT * FROM scored");
    }

    @Override
    public void close() throws SQLException, IOException {
      inner.close();
    }
  }

  /** DuckDB in this JVM, or a PostgreSQL server of the test's own. */
  record Jdbc(String dialect, Connection connection, Closeable server) implements Database {
    static Jdbc duck() throws SQLException {
      return new Jdbc(
          "ansi",
          DriverManager.getConnection("jdbc:duckdb:;autoinstall_known_extensions=false"),
          () -> {});
    }

    /** With the programs in POSTGRES_BIN, or else Debian's. */
    static Jdbc postgres(Path folder) throws IOException, SQLException {
      int port;
      try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
        port = free.getLocalPort();
      }
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
      Path data = folder.resolve("data");
      run(
          folder,
          "initdb",
          "-D",
          data,
          "-U",
          "test",
          "-A",
          "trust",
          "-E",
          "UTF8",
          "--no-locale",
          "--no-sync");
      run(
          folder,
          "pg_ctl",
          "-D",
          data,
          "-l",
          folder.resolve("log"),
          "-o",
          "-h 127.0.0.1 -k '' -F -p " + port,
          "start");
      return new Jdbc(
          "postgres",
          DriverManager.getConnection(
              "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=test"),
          () -> run(folder, "pg_ctl", "-D", data, "-m", "immediate", "stop"));
    }

    private static void run(Path folder, String program, Object... arguments) throws IOException {
      String bin = System.getenv("POSTGRES_BIN");
      if (bin == null) {
        try (Stream<Path> versions = Files.list(Path.of("/usr/lib/postgresql"))) {
          bin = versions.max(Comparator.naturalOrder()).orElseThrow() + "/bin";
        }
      }
      // The server refuses to run as root.
      Object[] user =
          System.getProperty("user.name").equals("root")
              ? new Object[] {"runuser", "-u", "nobody", "--"}
              : new Object[0];
      Process process =
          new ProcessBuilder(Run.flatten(user, Path.of(bin, program), arguments))
              .directory(folder.toFile())
              .redirectErrorStream(true)
              .start();
      String said = new String(process.getInputStream().readAllBytes(), UTF_8);
      assertThat(process.onExit().join().exitValue()).as(said).isZero();
    }

    @Override
    public void execute(String statement) throws SQLException {
      try (Statement own = connection.createStatement()) {
        own.setEscapeProcessing(false);
        own.execute(statement);
      }
    }

    @Override
    public List<Map<String, Object>> query(String select) throws SQLException {
      try (Statement own = connection.createStatement();
          ResultSet found = own.executeQuery(select + " ORDER BY 1")) {
        List<Map<String, Object>> rows = new ArrayList<>();
        while (found.next()) {
          Map<String, Object> cells = new LinkedHashMap<>();
          for (int j = 1; j <= found.getMetaData().getColumnCount(); j++) {
            cells.put(found.getMetaData().getColumnLabel(j), found.getObject(j));
          }
          rows.add(cells);
        }
        return rows;
      }
    }

    @Override
    public void close() throws SQLException, IOException {
      try (server) {
        connection.close();
      }
    }
  }
}
