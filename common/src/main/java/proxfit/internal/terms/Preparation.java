package proxfit.internal.terms;

import java.io.Serializable;
import java.util.AbstractList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.columns.ColumnNames;
import proxfit.internal.columns.Missing;
import proxfit.internal.columns.Schema;
import proxfit.internal.plan.Objective;
import proxfit.internal.plan.Settings;
import proxfit.internal.predictor.ProblemKind;

/** All that turns a table's rows into a model's input. This record is part of the saved format. */
public record Preparation(
    Target target,
    List<Feature> features,
    @Nullable String weight,
    @Nullable String offset,
    Missing missing,
    List<String> missingWords)
    implements Serializable {
  public int width() {
    return Math.toIntExact(features.stream().mapToLong(Feature::width).sum());
  }

  /** Made on demand, since there may be many millions. */
  public List<String> terms() {
    TreeMap<Integer, Feature> byStart = new TreeMap<>();
    int start = 0;
    for (Feature feature : features) {
      byStart.put(start, feature);
      start += feature.width();
    }
    int size = start;
    return new AbstractList<>() {
      @Override
      public String get(int index) {
        Map.Entry<Integer, Feature> owner = byStart.floorEntry(Objects.checkIndex(index, size));
        return owner.getValue().term(index - owner.getKey());
      }

      @Override
      public int size() {
        return size;
      }
    };
  }

  /** The reference level of each text column that has one. */
  public Map<String, String> referenceLevels() {
    Map<String, String> references = new LinkedHashMap<>();
    for (Feature feature : features) {
      if (feature instanceof Feature.Categorical categorical && categorical.reference() != null) {
        references.put(categorical.column(), categorical.reference());
      }
    }
    return references;
  }

  /**
   * The constraints that put each reference level, whose effect is zero, at the start of an order.
   */
  private Stream<String> orderFromReferences() {
    return features.stream()
        .filter(
            feature ->
                feature instanceof Feature.Categorical levels
                    && levels.reference() != null
                    && levels.width() > 0)
        .map(feature -> "bounds:`" + feature.term(0).replace("`", "``") + "`=0,inf");
  }

  /** The loss that suits the label. */
  public String usualLoss() {
    int classes = target.classes().size();
    return classes == 0 ? "squared" : classes == 2 ? "logistic" : "softmax";
  }

  /**
   * The settings of this objective with what the columns decide: the loss, the ids of rows, and
   * where an order starts.
   */
  public FitSettings completing(FitSettings given, Objective objective) {
    Stream<String> orders =
        objective.constraints().isOrdered() ? orderFromReferences() : Stream.empty();
    FitSettings settings =
        Settings.withMore(given, orders)
            .with(Setting.LOSS, objective.loss().isPresent() ? objective.lossName() : usualLoss());
    return objective.has(ProblemKind.Trait.IDS)
        ? settings.with(Setting.PROBLEM, objective.kind().withRowIds(features.get(0).width()))
        : settings;
  }

  public Preparation withMissing(Missing policy) {
    if (policy == Missing.MEAN
        && features.stream()
            .anyMatch(
                feature ->
                    feature instanceof Feature.Sequence sequence
                        && sequence.means().length < sequence.width())) {
      throw new InvalidSettingsException(
          "The model keeps means for a vector column only if its fit filled missing values with"
              + " them.");
    }
    return new Preparation(target, features, weight, offset, policy, missingWords);
  }

  /** The columns of this schema that scoring reads. */
  public List<String> inputColumns(Schema schema) {
    ColumnNames names = new ColumnNames(schema.names());
    return Stream.concat(features.stream().map(Feature::column), Stream.ofNullable(offset))
        .map(name -> schema.fields().get(names.needed(name)).name())
        .distinct()
        .toList();
  }
}
