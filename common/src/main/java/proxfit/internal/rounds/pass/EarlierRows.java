package proxfit.internal.rounds.pass;

import java.util.Arrays;
import proxfit.internal.math.kernel.Vec;

/**
 * The rows that a model has taken before, beside a table of new ones. A pass over a part of the new
 * rows meets the same part of these, so every solver sees the mean of all.
 *
 * @param loss about zero, in the coordinates of the stored rows
 * @param newWeight that of all new rows
 */
public record EarlierRows(Expansion loss, double newWeight) {
  PassSums addTo(PassSums sums, double[] coefficients) {
    Expansion here = loss.at(coefficients);
    double share = sums.weight / newWeight;
    sums.loss += share * here.value();
    sums.weight += share * here.weight();
    Vec.axpy(share, Arrays.copyOf(here.gradient(), sums.gradient.length), sums.gradient);
    return sums;
  }

  Expansion addTo(Expansion some) {
    return some.plus(some.weight() / newWeight, loss);
  }

  /** With all other coordinates held at zero. */
  EarlierRows restrict(int[] coordinates) {
    double[] point = loss.point();
    return new EarlierRows(
        loss.at(Vec.scatter(Vec.gather(point, coordinates), coordinates, new double[point.length]))
            .picked(coordinates),
        newWeight);
  }
}
