package proxfit.internal.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static proxfit.internal.fit.Simulated.errors;
import static proxfit.internal.fit.Simulated.fit;
import static proxfit.internal.fit.Simulated.formula;
import static proxfit.internal.fit.Simulated.remote;
import static proxfit.internal.fit.Simulated.table;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.local.Model;

class QuantilesTest {
  private static final CellTable FAN =
      table(
          "x,z,y",
          150,
          0,
          (row, random) -> {
            int i = row + 1;
            double x = 3 * (i * 0.618034 % 1);
            double z = Math.sin(i * 1.7);
            return new Object[] {
              x,
              z,
              1
                  + 2 * x
                  - z
                  + (0.5 + x)
                      * new NormalDistribution()
                          .inverseCumulativeProbability(i * 0.7548777 % 1 * 0.998 + 0.001)
            };
          });

  private static FitSettings levels(String text) {
    return formula("y ~ x + z").with(Setting.LOSS, "quantile:" + text);
  }

  /** From summary(rq(y ~ x + z, tau), se = "ker") in R's quantreg. */
  @Test
  void sandwichErrorsAreThoseOfQuantreg() {
    assertThat(errors(fit(FAN, levels("0.25,0.5").with(Setting.INFERENCE, "sandwich"))))
        .containsExactly(
            new double[] {
              0.363239398566,
              0.302376969433,
              0.328204398295,
              0.425262231308,
              0.325074746498,
              0.363754978507
            },
            within(1e-8));
    assertThat(
            errors(
                fit(
                    FAN,
                    formula("y ~ x + z")
                        .with(Setting.LOSS, "absolute")
                        .with(Setting.INFERENCE, "sandwich"))))
        .containsExactly(
            new double[] {0.425262231308, 0.325074746498, 0.363754978507}, within(1e-8));
  }

  static Stream<UnaryOperator<FitSettings>> variants() {
    return Stream.of(
        own -> own,
        own -> own.withConstraints("sparse:1"),
        own -> own.with(Setting.FORMULA, "y ~ spline(x, 6) + z"),
        own -> own.with(Setting.AUTO_REG, true).with(Setting.PATH_POINTS, 3).with(Setting.FOLDS, 2),
        own -> own.with(Setting.INFERENCE, "bootstrap:20"),
        own -> own.with(Setting.METHOD, "spd"));
  }

  @ParameterizedTest
  @MethodSource("variants")
  void eachLevelIsFittedAsAloneAndInSharedRounds(UnaryOperator<FitSettings> variant) {
    Fit all = remote(FAN, variant.apply(levels("0.9,0.1,0.5")));
    List<Fit> alone =
        Lists.map(List.of("0.1", "0.5", "0.9"), level -> remote(FAN, variant.apply(levels(level))));
    IntStream.range(0, 3)
        .forEach(
            k ->
                assertThat(all.vectors()[k])
                    .containsExactly(alone.get(k).vectors()[0], within(1e-9)));
    assertThat(errors(all))
        .containsExactly(
            alone.stream().flatMapToDouble(own -> Arrays.stream(errors(own))).toArray(),
            within(1e-9));
    assertThat(all.rounds()).isEqualTo(alone.stream().mapToLong(Fit::rounds).max().orElseThrow());
  }

  @Test
  void predictionsAreSortedWhereTheLinesCross() {
    Fit fit = fit(FAN, levels("0.1,0.5,0.9"));
    double[] lines = Vec.generate(3, k -> fit.intercept(k) - 20 * fit.coefficients(k)[0]);
    assertThat(lines[0]).isGreaterThan(lines[2]);
    Arrays.sort(lines);
    Map<String, Double> row = Map.of("x", -20.0, "z", 0.0);
    assertThat(Model.of(fit).quantiles(row))
        .containsExactly(
            Map.entry("prediction_0.1", lines[0]),
            Map.entry("prediction_0.5", lines[1]),
            Map.entry("prediction_0.9", lines[2]));
    assertThat(Model.of(fit).predict(row).orElseThrow().mean()).isEqualTo(lines[1]);
    assertThatThrownBy(() -> fit(FAN, levels("0.1,0.10"))).hasMessageContaining("each level once");
  }
}
