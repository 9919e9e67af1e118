package proxfit.internal.model;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.fit.Baseline;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.text.Faults;

/** The chances of having no event up to some times, from a Cox model's baseline. */
public record Survival(Levels strata, Map<String, double[]> hazards, int times)
    implements Serializable {
  /** Throws if the model has no baseline. */
  public static Survival of(Scorer model, List<Double> times) {
    require(model.loss());
    Baseline baseline =
        model
            .baseline()
            .orElseThrow(
                () ->
                    Faults.unusable(
                        "A model of over %,d strata keeps no baseline hazards, so it gives only"
                            + " relative risks.",
                        Baseline.MOST_STRATA));
    Map<String, double[]> hazards = new TreeMap<>();
    baseline
        .strata()
        .keySet()
        .forEach(
            level ->
                hazards.put(
                    level, Vec.generate(times.size(), k -> baseline.hazard(level, times.get(k)))));
    return new Survival(new Levels(hazards.keySet()), hazards, times.size());
  }

  static void require(String loss) {
    Settings.refuseIf(
        !Losses.is(Losses.COX, loss),
        "Times are for a model of the loss cox, and this one has the loss %s.",
        loss);
  }

  /** NaN in a stratum that is missing, or that the fit never saw. */
  double[] at(double score, Supplier<RowEncoder.Encoded> row) {
    double[] own =
        hazards.containsKey("")
            ? hazards.get("")
            : row.get().stratum().flatMap(strata::find).map(hazards::get).orElse(null);
    return Vec.generate(times, k -> own == null ? Double.NaN : Math.exp(-own[k] * Math.exp(score)));
  }
}
