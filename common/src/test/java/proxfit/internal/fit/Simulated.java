package proxfit.internal.fit;

import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.rounds.task.Limits;

/** Seeded tables of numbers and words, as cells. */
final class Simulated {
  private Simulated() {}

  static CellTable table(
      String names, int rows, long seed, BiFunction<Integer, SplittableRandom, Object[]> row) {
    SplittableRandom random = new SplittableRandom(seed);
    return new CellTable(
        List.of(names.split(",", -1)),
        IntStream.range(0, rows).mapToObj(i -> row.apply(i, random)).toList());
  }

  static FitSettings formula(String text) {
    return FitSettings.defaults().with(Setting.FORMULA, text);
  }

  static Fit fit(CellTable table, FitSettings settings) {
    return table.fit(settings, false, Limits.USUAL);
  }

  /** On rows that pass for those of executors. */
  static Fit remote(CellTable table, FitSettings settings) {
    Limits usual = Limits.USUAL;
    return table.fit(
        settings.with(Setting.ENGINE, "executors"),
        false,
        new Limits(
            usual.matrixSide() - 1,
            usual.blockEntries(),
            usual.driverEntries(),
            usual.kinkRows(),
            usual.simplexSide(),
            usual.cheapPass()));
  }

  static List<Map<String, Object>> maps(CellTable table) {
    return Lists.map(
        table.rows(),
        row ->
            IntStream.range(0, row.length)
                .boxed()
                .collect(Collectors.toMap(table.names()::get, j -> row[j])));
  }

  static Estimate estimate(FitResult fit, String term) {
    return Lists.first(fit.estimates(), own -> own.term().equals(term)).orElseThrow();
  }

  static double[] errors(FitResult fit) {
    return fit.estimates().stream().mapToDouble(Estimate::standardError).toArray();
  }
}
