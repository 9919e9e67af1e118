package proxfit.internal.model.sql;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Lines;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;

/**
 * A linear model with all of its groups at hand.
 *
 * @param columns those of the whole table, with the policy for missing values
 * @param by the columns of the groups
 * @param models by key, each with a score for every class
 */
record SqlModel(Preparation columns, String loss, List<String> by, Map<String, Scorer> models) {
  static SqlModel of(StoredModel model) {
    model.scorer().requireLinear("exported");
    if (model.params().has("threshold") || model.params().has("thresholds")) {
      throw new UnusableDataException(
          "A model with the param threshold or thresholds cannot be exported; clear it, and decide"
              + " from the probabilities.");
    }
    Scorer single = model.whole().scorer();
    Preparation whole = single.preparation().orElseGet(model::columns);
    Map<String, Scorer> models = new TreeMap<>();
    Consumer<Lines> read =
        lines ->
            lines.forEach(
                line -> {
                  GroupRecord fit = GroupRecord.parse(line);
                  Stream.ofNullable(fit.model())
                      .forEach(own -> models.put(fit.group(), own.among(whole)));
                });
    model.groups().ifPresentOrElse(read, () -> models.put("", single.with(whole)));
    return new SqlModel(whole, model.scorer().loss(), model.scorer().keys(), models);
  }

  /** Each model's level of one of those columns. */
  List<String> levels(int column) {
    return Lists.map(models.keySet(), key -> GroupKey.levels(key, by.size()).get(column));
  }
}
