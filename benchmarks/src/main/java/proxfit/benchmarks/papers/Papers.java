package proxfit.benchmarks.papers;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.sql.SparkSession;
import proxfit.benchmarks.Bench;
import proxfit.internal.text.Spec;

/** Reruns the papers' experiments. The arguments choose among them; none means all. */
public final class Papers {
  private Papers() {}

  public static void main(String[] arguments) throws IOException {
    Map<String, Consumer<Lab>> all = new LinkedHashMap<>();
    all.put("thesis-rates", ThesisRates::run);
    all.put("thesis-runtime", ThesisRuntime::run);
    all.put("thesis-real", ThesisRealData::run);
    all.put("aprox", Aprox::sweeps);
    all.put("aprox-closer", Aprox::closerLooks);
    all.put("aprox-theory", AproxTheory::run);
    all.put("better-models", Aprox::weaklyConvex);
    all.put("network", NetworkSweep::run);
    all.put("bregman", Aprox::bregman);
    all.put("model-based", ModelBased::run);
    List<Consumer<Lab>> chosen =
        (arguments.length == 0 ? all.keySet().stream() : Arrays.stream(arguments))
            .map(name -> Spec.parse(name).lookUp("experiment", all))
            .toList();
    try (SparkSession spark = Bench.spark()) {
      Lab lab = new Lab(spark, Path.of(System.getProperty("figures", "figures")));
      chosen.forEach(
          experiment ->
              System.err.printf(
                  Locale.ROOT,
                  "That took %.0f s.%n",
                  Bench.time(
                          () -> {
                            experiment.accept(lab);
                            return lab;
                          })
                      .seconds()));
    }
  }
}
