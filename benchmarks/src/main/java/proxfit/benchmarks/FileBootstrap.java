package proxfit.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import proxfit.internal.math.kernel.Lists;

/** A bootstrap of 200 replicates beside one fit of a race's table, warm and on each engine. */
record FileBootstrap(FileRace race, String data, Path out) {
  static final String HEADER = "| Table | Engine | Seconds, fit and bootstrap | Ratio | Rounds |";

  void run() {
    for (String engine : List.of("auto", "executors")) {
      List<Bench.Timed<JsonNode>> both =
          Lists.map(
              List.of("none", "bootstrap"),
              errors ->
                  Bench.warm(
                      () ->
                          race.fit(
                              data,
                              out.resolve("bootstrap"),
                              "--inference=" + errors,
                              "--engine=" + engine)));
      System.out.printf(
          Locale.ROOT,
          "| %s | %s | %.2f; %.2f | %.1f | %s; %s |%n",
          race.name(),
          engine,
          both.get(0).seconds(),
          both.get(1).seconds(),
          both.get(1).seconds() / both.get(0).seconds(),
          both.get(0).value().get("rounds"),
          both.get(1).value().get("rounds"));
    }
  }
}
