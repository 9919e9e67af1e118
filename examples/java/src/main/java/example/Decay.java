package example;

import java.util.Arrays;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.SampleProblem;
import proxfit.Setting;
import proxfit.local.LocalSolver;

/** The curve height × exp(−rate × time), whose one feature is the time. */
public final class Decay implements SampleProblem {
  private static final long serialVersionUID = 1L;

  @Override
  public double[] start(int features) {
    return new double[] {1, 1};
  }

  @Override
  public double evaluate(double[] parameters, double[] features, double[] gradient) {
    double left = Math.exp(-parameters[1] * features[0]);
    gradient[0] = left;
    gradient[1] = -features[0] * parameters[0] * left;
    return parameters[0] * left;
  }

  public static void main(String[] arguments) {
    LocalSolver solver = new LocalSolver(1);
    for (int reading = 0; reading < 100; reading++) {
      double time = reading / 10.0;
      solver.add(new double[] {time}, reading % 10 == 3 ? 50 : 5 * Math.exp(-0.3 * time));
    }
    FitResult fit =
        solver.fit(
            FitSettings.defaults()
                .with(Setting.PROBLEM, "class:example.Decay")
                .with(Setting.LOSS, "absolute")
                .withConstraints("nonnegative"));
    System.out.println(Arrays.toString(fit.coefficients()));
  }
}
