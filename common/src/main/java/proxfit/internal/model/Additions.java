package proxfit.internal.model;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;

/**
 * The numbers that scoring adds to a prediction and its probabilities: each of several quantiles,
 * and what was asked for here.
 *
 * @param level of an interval; or none
 * @param ofLabel whether that is a range for a new label, and not for the mean
 * @param times at which the chance of surviving is wanted
 */
public record Additions(@Nullable Double level, boolean ofLabel, List<Double> times)
    implements Serializable {
  public static final Additions NONE = new Additions(null, false);

  public Additions {
    if (level != null && !(level > 0 && level < 1)) {
      throw new InvalidSettingsException(
          "An interval's level must be between 0 and 1, exclusive, but is " + level + ".");
    }
    Settings.refuseIf(
        !times.stream().allMatch(time -> time >= 0 && Double.isFinite(time))
            || times.stream().distinct().count() < times.size(),
        "The times must be different numbers, 0 or more, but are %s.",
        times);
  }

  public Additions(@Nullable Double level, boolean ofLabel) {
    this(level, ofLabel, List.of());
  }

  public static Additions ofTimes(double... times) {
    return new Additions(null, false, Arrays.stream(times).boxed().toList());
  }

  /** The columns that they read beside the model's inputs. */
  public List<String> inputs(Preparation model) {
    return model.strata().filter(any -> !times.isEmpty()).stream().toList();
  }

  /** The same for one model. */
  public interface Bound extends Serializable {
    /**
     * In the order of the columns; NaN where a group has none. The row is encoded anew only if its
     * features are not enough.
     */
    double[] of(double[] scores, Supplier<RowView> features, Supplier<RowEncoder.Encoded> row);
  }

  /** Beside a prediction of this name. */
  public List<String> columns(Scorer model, String prediction) {
    return Lists.concat(
        Lists.map(Losses.levels(model.loss()), own -> prediction + "_" + own),
        level == null ? List.of() : List.of("lower", "upper"),
        Lists.map(times, time -> "survival_" + Cells.level(time)));
  }

  /** Throws if a single model cannot give them. */
  public Bound bind(
      Scorer model, Optional<Covariance> covariance, Wording wording, boolean isGroup) {
    int quantiles = Losses.levels(model.loss()).size();
    Bound ends =
        level == null
            ? (scores, features, row) -> new double[0]
            : ofLabel
                ? range(model, level, wording, isGroup)
                : interval(Intervals.of(model, covariance, level, wording));
    if (!times.isEmpty()) {
      Survival survival = Survival.of(model, times);
      return (scores, features, row) ->
          Vec.concat(ends.of(scores, features, row), survival.at(scores[0], row));
    }
    return quantiles == 0
        ? ends
        : (scores, features, row) -> Vec.concat(scores, ends.of(scores, features, row));
  }

  private static Bound interval(Intervals intervals) {
    return (scores, features, row) ->
        intervals.hasRandomEffects()
            ? intervals.around(row.get(), scores[0])
            : intervals.around(features.get(), scores[0]);
  }

  private static Bound range(Scorer model, double level, Wording wording, boolean isGroup) {
    Ranges.require(model.loss());
    Loss loss = Losses.parse(model.loss());
    double[] reach =
        isGroup
            ? model
                .ranges()
                .flatMap(own -> own.reach(loss, level))
                .orElse(Vec.filled(2, Double.NaN))
            : Ranges.reach(model, level, wording);
    return (scores, features, row) -> Ranges.around(loss, reach, scores);
  }

  /** Throws if none of a model's groups can give them. */
  public void requireOfGroups(StoredModel model, Wording wording) {
    if (!times.isEmpty()) {
      Survival.require(model.scorer().loss());
    }
    if (ofLabel && model.groups().isPresent()) {
      Ranges.require(model.scorer().loss());
      if (StreamSupport.stream(model.groups().get().spliterator(), false)
          .map(line -> GroupRecord.parse(line).model())
          .noneMatch(own -> own != null && own.ranges().isPresent())) {
        throw Ranges.uncalibrated(wording);
      }
    }
  }
}
