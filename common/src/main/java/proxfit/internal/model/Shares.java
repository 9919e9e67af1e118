package proxfit.internal.model;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.fit.Population;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * Splits a linear score among the model's columns. Each share is measured from the mean over the
 * rows of the fit, or from zero in a model that has not kept those.
 */
public final class Shares {
  /** Stands for every column. */
  public static final int ALL = -1;

  private final Scorer model;
  private final int columns;

  /** By term, its column's place among the names; −1 if it has none. */
  private final int[] places;

  /** By output, the mean row's part in each column. */
  private final double[][] usual;

  /** The names may have more or fewer columns than the model. */
  public Shares(Scorer model, List<String> names) {
    this.model = model;
    columns = names.size();
    places = new int[model.features()];
    model
        .columns()
        .effects()
        .forEach(
            effect ->
                Arrays.fill(
                    places,
                    effect.start(),
                    effect.start() + effect.width(),
                    names.indexOf(effect.name())));
    double[] means =
        Arrays.copyOf(
            model.population().map(Population::means).orElse(new double[0]), places.length);
    usual = Vec.rows(model.outputs(), k -> parts(new RowView().dense(means, 0, means.length), k));
  }

  public static List<String> names(Scorer model) {
    return Lists.map(model.columns().features(), Feature::name);
  }

  private double[] parts(RowView row, int output) {
    double[] parts = new double[columns];
    double[] coefficients = model.coefficients()[output];
    for (int e = 0; e < row.length(); e++) {
      if (places[row.index(e)] >= 0) {
        parts[places[row.index(e)]] += row.value(e) * coefficients[row.index(e)];
      }
    }
    return parts;
  }

  /**
   * With {@link #ALL}, each column's share. Otherwise, for so many of the largest, the column's
   * place and its share. With several classes they are those of the predicted one, and with several
   * quantiles those of the one nearest to the median.
   */
  public double[] of(RowView row, double prediction, int count) {
    int output =
        model.outputs() > 1 && model.classes() > 0 ? (int) prediction : model.leadingScore();
    double[] shares = Vec.minus(parts(row, output), usual[output]);
    return count == ALL
        ? shares
        : Arrays.stream(Vec.largest(Vec.generate(columns, c -> Math.abs(shares[c])), count))
            .boxed()
            .sorted(Comparator.comparingDouble(c -> -Math.abs(shares[c])))
            .flatMapToDouble(c -> DoubleStream.of(c, shares[c]))
            .toArray();
  }
}
