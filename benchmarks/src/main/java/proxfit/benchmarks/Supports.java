package proxfit.benchmarks;

import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.sweep.SweptTable;
import proxfit.internal.fit.sweep.SyntheticDesign;

/**
 * How often sparse:auto with the extended BIC finds the true support of the thesis's designs, in 20
 * seeds.
 */
public final class Supports {
  private Supports() {}

  public static void main(String[] arguments) {
    for (SyntheticDesign design :
        Stream.of("sparse-linear", "sparse-logistic")
            .map(SyntheticDesign::named)
            .flatMap(low -> Stream.of(low, low.withShape(1000, 1000)))
            .toList()) {
      FitSettings settings =
          design.settings(
              FitSettings.defaults()
                  .with(Setting.INTERCEPT, true)
                  .with(Setting.STANDARDIZE, true)
                  .withConstraints("sparse:auto")
                  .with(Setting.SELECT, "ebic"));
      long found =
          LongStream.range(0, 20)
              .parallel()
              .filter(
                  seed -> {
                    SweptTable.Stored rows = new SweptTable.Drawn(design).load(seed);
                    double[] fitted = rows.fit(settings).coefficients();
                    return IntStream.range(0, fitted.length)
                        .allMatch(j -> (fitted[j] != 0) == (rows.truth()[0][j] != 0));
                  })
              .count();
      System.out.printf(
          Locale.ROOT,
          "%s, %d x %d: %d of 20%n",
          design.name(),
          design.rows(),
          design.columns(),
          found);
    }
  }
}
