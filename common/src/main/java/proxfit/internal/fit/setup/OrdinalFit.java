package proxfit.internal.fit.setup;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.Design;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.LabelSummary;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Cuts;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.joint.ProportionalOdds;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * A model of ordered classes. While it is fitted, its first cut takes the intercept's place and the
 * others follow the terms.
 *
 * @param cuts their names
 */
public record OrdinalFit(List<String> cuts, TableSummary summary) implements JointFit {
  /** The cuts' names for these labels. Throws unless each class has a row. */
  public static List<String> cutsOf(LabelSummary labels, Design design, Objective objective) {
    DataCheck.requireLabels(labels, objective.loss().orElseThrow(), objective.lossName(), true);
    List<String> classes =
        design
            .preparation()
            .map(own -> own.target().classes())
            .orElseGet(() -> new NumberedNames("", 0, labels.classRows().length));
    for (int k = 0; k < classes.size(); k++) {
      if (k >= labels.classRows().length || labels.classRows()[k] == 0) {
        throw Faults.unusable(
            "No row to fit has the class %s, so its cuts have no place; join it with a neighbour.",
            Text.quote(classes.get(k)));
      }
    }
    return Cuts.names(classes);
  }

  /** The columns before those of the cuts. */
  public int features() {
    return summary.columns() - cuts.size() + 1;
  }

  /** The mean loss of the model with no terms and no offsets. */
  public double entropy() {
    return Arrays.stream(summary.labels().classWeights())
        .map(own -> own / summary.weight())
        .map(share -> -share * Math.log(share))
        .sum();
  }

  @Override
  public NullModel nullModel() {
    return new NullModel(Losses.parse("logistic"), -cut(0), entropy(), 0.25);
  }

  /** Of the constant model. */
  private double cut(int k) {
    double[] weights = summary.labels().classWeights();
    return Math.log(
            Arrays.stream(weights, 0, k + 1).sum()
                / Arrays.stream(weights, k + 1, weights.length).sum())
        + summary.targets().means()[1];
  }

  @Override
  public double[] nullPoint(Coordinates coordinates) {
    double[] coefficients = new double[coordinates.columns() + 1];
    IntStream.range(1, cuts.size())
        .forEach(k -> coefficients[features() + k - 1] = cut(0) - cut(k));
    coefficients[coordinates.columns()] = -cut(0);
    return coordinates.toPoint(coefficients);
  }

  @Override
  public Problem joined(Problem problem, FitPlan plan) {
    return problem.with(ProportionalOdds.of(features(), cuts.size() + 1));
  }

  @Override
  public void present(double[] vector, Coordinates coordinates) {
    int last = vector.length - 1;
    vector[last] = -vector[last];
    IntStream.range(features(), last).forEach(j -> vector[j] = vector[last] - vector[j]);
  }

  /** By their names, from such coefficients. */
  public Map<String, Double> valuesIn(double[] vector) {
    Map<String, Double> values = new LinkedHashMap<>();
    IntStream.range(0, cuts.size())
        .forEach(
            k -> values.put(cuts.get(k), vector[k == 0 ? vector.length - 1 : features() + k - 1]));
    return values;
  }
}
