package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static proxfit.internal.fit.Simulated.fit;
import static proxfit.internal.fit.Simulated.formula;
import static proxfit.internal.fit.Simulated.maps;
import static proxfit.internal.fit.Simulated.table;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import proxfit.Setting;
import proxfit.local.Model;

class RangesTest {
  /** The noise grows with x, and each run of so many rows shares a part of it. */
  private static CellTable rows(int count, long seed, int together) {
    return table(
        "x,y,amount,count",
        count,
        seed,
        (i, random) -> {
          double x = random.nextDouble(0, 2);
          double noise =
              (0.2 + x)
                  * (random.nextGaussian()
                      + new SplittableRandom(seed * 1_000_003 + i / together).nextGaussian())
                  / 2;
          return new Object[] {
            x, 1 + x + noise, Math.exp(x + noise), Math.floor(Math.exp(1 + x / 2 + noise / 2))
          };
        });
  }

  private static double covered(
      Model model, CellTable fresh, String label, Predicate<Map<String, Object>> where) {
    return maps(fresh).stream()
        .filter(where)
        .mapToDouble(
            row -> {
              Map<String, Double> range = model.range(row, 0.9);
              return range.get("lower") <= (Double) row.get(label)
                      && (Double) row.get(label) <= range.get("upper")
                  ? 1
                  : 0;
            })
        .average()
        .orElseThrow();
  }

  @ParameterizedTest
  @CsvSource({
    "y,squared,1",
    "y,squared,10",
    "amount,gamma,1",
    "count,poisson,10",
    "y,'quantile:0.05,0.5,0.95',10"
  })
  void rangesHoldTheirShareOfNewLabels(String label, String loss, int together) {
    double mean =
        IntStream.range(0, 30)
            .mapToDouble(
                trial ->
                    covered(
                        Model.of(
                                fit(
                                    rows(200, 3L * trial, together),
                                    formula(label + " ~ x").with(Setting.LOSS, loss)))
                            .calibrate(maps(rows(300, 3L * trial + 1, together))),
                        rows(300, 3L * trial + 2, together),
                        label,
                        row -> true))
            .average()
            .orElseThrow();
    assertThat(mean).isBetween(0.87, 0.93);
  }

  @Test
  void withQuantilesTheyDoSoWhereTheNoiseIsLowAndWhereItIsHigh(@TempDir Path folder)
      throws IOException {
    Model.of(fit(rows(3000, 1, 1), formula("y ~ x").with(Setting.LOSS, "quantile:0.1,0.5,0.9")))
        .calibrate(maps(rows(30_000, 2, 1)))
        .save(folder.resolve("saved"));
    Model model = Model.load(folder.resolve("saved"));
    assertThat(covered(model, rows(10_000, 3, 1), "y", row -> (Double) row.get("x") < 0.5))
        .isBetween(0.87, 0.93);
    assertThat(covered(model, rows(10_000, 3, 1), "y", row -> (Double) row.get("x") > 1.5))
        .isBetween(0.87, 0.93);
  }

  @Test
  void theEndsAreOrderStatisticsOfTheResiduals() {
    Model model =
        Model.of(
            fit(table("x,y", 4, 0, (i, random) -> new Object[] {i, 2.0 * i}), formula("y ~ x")));
    Map<String, Integer> row = Map.of("x", 10);
    assertThatThrownBy(() -> model.range(row, 0.9))
        .hasMessageContaining("rows that the fit has not seen");
    Model calibrated =
        model.calibrate(maps(table("x,y", 19, 0, (i, random) -> new Object[] {0, i - 5.0})));
    assertThat(calibrated.range(row, 0.8).values().stream().mapToDouble(end -> end).toArray())
        .containsExactly(new double[] {16, 32}, within(1e-9));
    assertThat(calibrated.range(row, 0.9).values().stream().mapToDouble(end -> end).toArray())
        .containsExactly(new double[] {15, 33}, within(1e-9));
    assertThatThrownBy(() -> calibrated.range(row, 0.95)).hasMessageContaining("19 held-out rows");
  }
}
