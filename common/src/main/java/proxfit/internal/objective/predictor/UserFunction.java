package proxfit.internal.objective.predictor;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import proxfit.InvalidSettingsException;
import proxfit.SampleProblem;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Spec;

/** A user's {@link SampleProblem}. */
record UserFunction(SampleProblem problem, int inputs, double[] first) implements Predictor {
  static SampleProblem load(Spec spec) {
    try {
      // The class is not initialised before it is known to be one of these.
      ClassLoader context = Thread.currentThread().getContextClassLoader();
      ClassLoader own = UserFunction.class.getClassLoader();
      return Class.forName(spec.argument(), false, Objects.requireNonNullElse(context, own))
          .asSubclass(SampleProblem.class)
          .getConstructor()
          .newInstance();
    } catch (ReflectiveOperationException | ClassCastException | LinkageError e) {
      throw spec.invalid(
          "a public class on the class path that implements proxfit.SampleProblem and has a public"
              + " constructor with no arguments"
              + (e instanceof ClassNotFoundException ? "; --jars adds its jar" : ""));
    }
  }

  static UserFunction of(SampleProblem problem, int inputs) {
    double[] first = problem.start(inputs).clone();
    if (first.length == 0 || !Double.isFinite(Vec.maxAbs(first))) {
      throw new InvalidSettingsException(
          problem.getClass().getName()
              + " has to start from at least one parameter, and from finite ones.");
    }
    return new UserFunction(problem, inputs, first);
  }

  @Override
  public int outputs() {
    return 1;
  }

  @Override
  public List<String> terms(List<String> features) {
    return new NumberedNames("parameter", 1, first.length);
  }

  @Override
  public Optional<double[]> start(Block sample, SplittableRandom random) {
    return Optional.of(Arrays.copyOf(first, first.length + 1));
  }

  @Override
  public Evaluator at(double[] point) {
    double[] parameters = Arrays.copyOf(point, first.length);
    double[] own = new double[first.length];
    return new RowByRow(point, inputs) {
      @Override
      double evaluate(double[] row, double[] rowGradient) {
        Arrays.fill(own, 0);
        double value = problem.evaluate(parameters, row, own);
        if (problem.isLoss() && value < 0) {
          throw new InvalidSettingsException(
              "%s returned the loss %s; add a constant, so that it is never negative."
                  .formatted(problem.getClass().getName(), value));
        }
        System.arraycopy(own, 0, rowGradient, 0, own.length);
        return value;
      }
    };
  }
}
