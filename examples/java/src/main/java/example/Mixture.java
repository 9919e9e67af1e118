package example;

import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.local.LocalSolver;

/**
 * Which of five dyes are in a sample, and how much of each? The spectrum is simulated, with noise
 * and some spikes. No Spark is needed.
 */
public final class Mixture {
  private static final List<String> DYES = List.of("violet", "blue", "green", "orange", "red");
  private static final double[] PEAKS = {420, 465, 520, 590, 630};
  private static final double[] AMOUNTS = {0, 0.7, 0, 0.2, 0.4};

  private Mixture() {}

  public static void main(String[] arguments) {
    SplittableRandom random = new SplittableRandom(1);
    LocalSolver solver = new LocalSolver(DYES);
    for (int wavelength = 380; wavelength <= 700; wavelength++) {
      double[] absorbances = new double[PEAKS.length];
      double measured = random.nextInt(25) == 0 ? 2 : 0.01 * random.nextGaussian();
      for (int dye = 0; dye < PEAKS.length; dye++) {
        absorbances[dye] = Math.exp(-Math.pow((wavelength - PEAKS[dye]) / 45, 2));
        measured += AMOUNTS[dye] * absorbances[dye];
      }
      solver.add(absorbances, measured);
    }

    FitResult fit =
        solver.fit(
            FitSettings.defaults()
                .with(Setting.LOSS, "absolute")
                .with(Setting.INTERCEPT, false)
                .withConstraints("nonnegative"));
    for (int dye = 0; dye < DYES.size(); dye++) {
      System.out.printf(Locale.ROOT, "%s %.2f%n", DYES.get(dye), fit.coefficients()[dye]);
    }
  }
}
