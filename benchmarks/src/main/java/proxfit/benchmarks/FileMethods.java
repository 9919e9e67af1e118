package proxfit.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Locale;
import org.apache.spark.sql.SparkSession;
import proxfit.internal.text.Spec;

/**
 * The corrected methods beside the default one on a race's table, as it is stored and sorted by its
 * label.
 */
record FileMethods(SparkSession spark, FileRace race, String data, Path out) {
  static final String HEADER =
      "| Table | Rows | Method | Seconds | ÷ auto | Passes | Objective ÷ auto's − 1 |";

  void run() {
    race("as stored", data);
    race("sorted by label", FileLayouts.sorted(race.table(spark, data), "y", out));
  }

  private void race(String order, String rows) {
    Bench.Timed<JsonNode> auto = fit(rows, "auto");
    for (String method : Spec.split(System.getProperty("methods", "auto,spd,truncated"), ',')) {
      Bench.Timed<JsonNode> own = method.equals("auto") ? auto : fit(rows, method);
      System.out.printf(
          Locale.ROOT,
          "| %s | %s | %s | %.2f | %.1f | %.1f | %.1e |%n",
          race.name(),
          order,
          method,
          own.seconds(),
          own.seconds() / auto.seconds(),
          own.value().get("passes").asDouble(),
          own.value().get("objective").asDouble() / auto.value().get("objective").asDouble() - 1);
    }
  }

  private Bench.Timed<JsonNode> fit(String rows, String method) {
    return Bench.warm(
        () -> race.fit(rows, out.resolve("method"), "--method=" + method, "--engine=executors"));
  }
}
