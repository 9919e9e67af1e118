package proxfit.internal.fit;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.io.Serializable;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Polynomial;
import proxfit.internal.design.terms.Spline;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/**
 * What a model remembers of its rows, to say how many are behind an effect and what an average one
 * is like. This record is part of the saved format.
 *
 * @param weight of all rows
 * @param means of the terms
 * @param stretches by the name of each curve, some with about equal rows: the least and the
 *     greatest value, and the weight
 */
public record Population(
    double weight,
    double[] means,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, double[][]> stretches)
    implements Serializable {
  private static final int STRETCHES = 40;

  public Population {
    stretches = Objects.requireNonNullElse(stretches, Map.of());
  }

  /** Empty but for a linear model of raw columns. */
  static Optional<Population> of(FitTable table) {
    return table
        .design
        .table()
        .filter(own -> table.plan.objective().kind().isLinear())
        .map(
            prepared -> {
              Map<String, double[][]> stretches = new TreeMap<>();
              for (Feature curve :
                  Lists.where(
                      prepared.preparation().features(),
                      own -> own instanceof Spline || own instanceof Polynomial)) {
                prepared
                    .profileOf(curve)
                    .ifPresent(
                        own ->
                            stretches.put(
                                curve.name(),
                                Vec.rows(
                                    own.spread.runs(STRETCHES),
                                    run ->
                                        new double[] {
                                          run.get(0).least(),
                                          run.get(run.size() - 1).greatest(),
                                          Histogram.total(run, 0)
                                              / Histogram.total(own.spread.buckets(), 0)
                                              * table.summary.features().weight()
                                        })));
              }
              return new Population(
                  table.summary.features().weight(), table.summary.features().means(), stretches);
            });
  }

  /** NaN for an absorbed effect's. */
  public double mean(int term) {
    return term < means.length ? means[term] : Double.NaN;
  }
}
